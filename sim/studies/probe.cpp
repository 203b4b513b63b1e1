#include "sim/studies/probe.h"

#include <numeric>

#include "sim/link/counting/calibration_link.h"
#include "sim/link/counting/outcome.h"

namespace pucchsim {

Probe::Probe(Setup setup, int trials) : setup_(std::move(setup)), batches_(trials / kLanes) {
  setup_.stop = {};
  setup_.harq = {};
  path_ = grid_path(setup_, Domain::frequency);
}

float Probe::threshold_at(int point) {
  constexpr size_t kTrialsPerAlarm = 50;
  if (!setup_.receiver.has_threshold()) return -HUGE_VALF;
  Setup at_point = setup_;
  at_point.snr_db = {setup_.snr_db[point]};
  const std::unique_ptr<LinkPath> silent = grid_path(calibration_setup(at_point), Domain::frequency);
  std::vector<float> metrics;
  for (uint64_t batch = 0; batch < (batches_ + 1) / 2; ++batch) {
    silent->draw({0, batches_ + batch}, false);
    std::ranges::copy(silent->receive_dtx(0, 0, HUGE_VALF).metric, std::back_inserter(metrics));
  }
  std::ranges::sort(metrics, std::greater());
  return metrics[metrics.size() / kTrialsPerAlarm + 1];
}

std::vector<float> Probe::errors_at(int point, double most) {
  const PayloadLayout layout = setup_.signal.payload();
  const float threshold = threshold_at(point);
  Outcome outcome(layout);
  std::vector<float> errors;
  double allowed = most * batches_ * kLanes;
  for (uint64_t batch = 0; batch < batches_ && allowed >= 0; ++batch) {
    path_->draw({0, batch});
    outcome.score_sent(path_->payload(0), path_->receive(0, point), threshold);
    std::ranges::copy(layout.is_uncoded_data() ? outcome.bit_errors / outcome.bits : outcome.block_errors,
                      std::back_inserter(errors));
    allowed -= std::accumulate(errors.end() - kLanes, errors.end(), 0.0);
  }
  errors.resize(batches_ * kLanes, 1);
  return errors;
}

double mean_of(const std::vector<float>& errors) {
  return std::accumulate(errors.begin(), errors.end(), 0.0) / errors.size();
}

bool has_fewer(const std::vector<float>& a, const std::vector<float>& b) {
  double sum = 0;
  double squares = 0;
  for (size_t trial = 0; trial < a.size(); ++trial) {
    sum += b[trial] - a[trial];
    squares += std::pow(b[trial] - a[trial], 2);
  }
  return sum > std::sqrt(squares);
}

}  // namespace pucchsim
