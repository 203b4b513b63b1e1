#include "sim/link/tally.h"

#include <stdexcept>
#include <utility>

#include "text/words.h"

namespace pucchsim {

std::optional<Metric> metric_named(std::string_view name) {
  const auto* const found = std::ranges::find(kMetricNames, fold_name(name), fold_name);
  if (found == kMetricNames.end()) return std::nullopt;
  return static_cast<Metric>(found - kMetricNames.begin());
}

std::vector<Metric> metrics_of(const Setup& setup) {
  const Signal& signal = setup.signal;
  std::vector<Metric> metrics = {kBler, kBer};
  if (signal.bits == 0) {
    if (signal.sr == SchedulingRequest::negative) return {kSrFalse};
    metrics = {kBler, kSrMissed, kSrFalse};
  } else if (signal.is_pucch()) {
    metrics.insert(metrics.end(), {kAckMissed, kNackToAck});
    if (setup.receiver.dtx_to_ack) metrics.push_back(kDtxToAck);
    const bool either = signal.sr == SchedulingRequest::random;
    if (either || signal.sr == SchedulingRequest::positive) metrics.push_back(kSrMissed);
    if (either || signal.sr == SchedulingRequest::negative) metrics.push_back(kSrFalse);
  }
  if (setup.receiver.type == ReceiverType::coherent) metrics.push_back(kNmse);
  return metrics;
}

bool is_false_alarm(Metric metric, const Signal& signal) {
  return metric == kDtxToAck || (metric == kSrFalse && signal.bits == 0);
}

Tally& Tally::operator+=(const Tally& other) {
  trials += other.trials;
  for (int metric = 0; metric < kMetricCount; ++metric) sums[metric] += other.sums[metric];
  folds.resize(std::max(folds.size(), other.folds.size()));
  for (size_t i = 0; i < other.folds.size(); ++i) {
    folds[i].x += other.folds[i].x;
    folds[i].n += other.folds[i].n;
  }
  return *this;
}

void Tally::append_to(std::vector<double>& numbers) const {
  numbers.insert(numbers.end(), {static_cast<double>(trials), static_cast<double>(folds.size())});
  for (const RatioSums& s : sums) numbers.insert(numbers.end(), {s.x, s.n, s.xx, s.xn, s.nn, s.hits});
  for (const Fold& fold : folds) numbers.insert(numbers.end(), {fold.x, fold.n});
}

Tally Tally::read(std::span<const double>& numbers) {
  const auto next = [&](double most = HUGE_VAL) {
    if (numbers.empty() || !(numbers.front() >= 0 && numbers.front() <= most)) {
      throw std::invalid_argument("a count is missing or out of range");
    }
    return std::exchange(numbers, numbers.subspan(1)).front();
  };
  Tally tally;
  tally.trials = static_cast<uint64_t>(next(0x1p53));
  tally.folds.resize(static_cast<size_t>(next(kFolds)));
  for (RatioSums& s : tally.sums) s = {next(), next(), next(), next(), next(), next()};
  for (Fold& fold : tally.folds) fold = {next(), next()};
  return tally;
}

}  // namespace pucchsim
