#include "receivers/estimation/estimator_bank.h"

#include "dsp/kernels.h"

namespace pucchsim {

EstimatorBank::EstimatorBank(ReceiverConfig config, std::vector<PriorWidths> widths)
    : config_(std::move(config)),
      widths_(std::move(widths)),
      estimators_(widths_.size()),
      errors_(config_.payload.is_coded() ? config_.allocation.symbol_count() : 0),
      other_errors_(errors_) {}

void EstimatorBank::prepare(ConstElements pilots) {
  pilots_ = pilots;
  for (std::optional<ChannelEstimator>& made : estimators_) {
    if (made) made->prepare(pilots);
  }
}

ChannelEstimator& EstimatorBank::estimator(int choice) {
  std::optional<ChannelEstimator>& own = estimators_[choice];
  if (own) return *own;
  config_.widths = widths_[choice];
  ChannelEstimator& made = own.emplace(config_);
  made.prepare(pilots_);
  return made;
}

void EstimatorBank::estimate(const IntLanes& choices, const Grid& received, const RealLanes& noise_power, Grid& out) {
  estimator(choices[0]).estimate(received, noise_power, out);
  if (!errors_.empty()) estimator(choices[0]).error_variances(noise_power, errors_);
  for (int choice = 0; choice < estimators_.size(); ++choice) {
    if (choice == choices[0] || std::ranges::count(choices, choice) == 0) continue;
    if (other_.empty()) other_ = out;
    const IntLanes is_chosen = each_lane([&](int i) { return choices[i] == choice ? 1 : 0; });
    estimator(choice).estimate(received, noise_power, other_);
    simd::copy_where(other_.all(), is_chosen, out.all());
    if (!errors_.empty()) estimator(choice).error_variances(noise_power, other_errors_);
    for (size_t l = 0; l < errors_.size(); ++l) errors_[l] = select(is_chosen, other_errors_[l], errors_[l]);
  }
}

}  // namespace pucchsim
