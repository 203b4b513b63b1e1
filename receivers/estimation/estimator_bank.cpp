#include "receivers/estimation/estimator_bank.h"

#include "dsp/signal_kernels.h"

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

// The trials are merged while the estimates are a few modes, so that the whole grid is made only once.
PUCCHSIM_WIDE void EstimatorBank::estimate_window(int window, const Grid& received, const RealLanes& noise_power,
                                                  Grid& out) {
  std::vector<ChannelEstimator::Factors> found;
  int modes = 0;
  for (const Chosen& chosen : chosen_)
    modes = std::max(
        modes, found.emplace_back(chosen.estimator.estimate_window(window, received, noise_power)).modes.symbols());
  if (modes_.symbols() < modes) modes_ = Grid(out.planes(), modes, out.subcarriers());
  const auto [first, symbols] = config_.allocation.windows[window];
  weights_.assign(symbols * modes, {});
  for (size_t n = 0; n < found.size(); ++n) {
    const IntLanes& trials = chosen_[n].trials;
    for (int a = 0; a < out.planes(); ++a) simd::copy_where(found[n].modes.plane(a), trials, modes_.plane(a));
    for (int l = 0; l < symbols; ++l) {
      for (int mode = 0; mode < found[n].weights.columns(); ++mode) {
        const ComplexLanes own = broadcast(found[n].weights(l, mode));
        ComplexLanes& weight = weights_[l * modes + mode];
        weight = {select(trials, own.re, weight.re), select(trials, own.im, weight.im)};
      }
    }
  }
  for (int a = 0; a < out.planes(); ++a) {
    simd::combine_planes(weights_, modes, all_lanes(1.F), modes_.plane(a), out.subcarriers(), out.subcarriers(),
                         out.at(a, first, symbols));
  }
}

void EstimatorBank::estimate(const IntLanes& choices, const Grid& received, const RealLanes& noise_power, Grid& out) {
  chosen_.clear();
  for (int choice = 0; choice < estimators_.size(); ++choice) {
    const IntLanes trials = each_lane([&](int i) { return choices[i] == choice ? 1 : 0; });
    if (trials != IntLanes{}) chosen_.push_back({estimator(choice), trials});
  }
  if (estimators_.size() == 1) {
    estimator(0).estimate(received, noise_power, out);
  } else {
    for (int window = 0; window < config_.allocation.windows.size(); ++window)
      estimate_window(window, received, noise_power, out);
  }
  if (errors_.empty()) return;
  for (const Chosen& chosen : chosen_) {
    chosen.estimator.error_variances(noise_power, other_errors_);
    for (size_t l = 0; l < errors_.size(); ++l) errors_[l] = select(chosen.trials, other_errors_[l], errors_[l]);
  }
}

}  // namespace pucchsim
