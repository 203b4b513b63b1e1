#include "receivers/estimation/noise_estimator.h"

#include "dsp/kernels.h"
#include "receivers/estimation/pilot_samples.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

ReceiverConfig symbol_by_symbol(ReceiverConfig config) {
  config.settings.estimator = EstimatorType::lmmse;
  config.settings.prior = Prior::generic;
  config.settings.time_interpolation = TimeInterpolation::linear;
  config.learns_powers = false;
  return config;
}

}  // namespace

NoiseEstimator::NoiseEstimator(const ReceiverConfig& config, float fit_floor)
    : allocation_(config.allocation),
      symbols_(pilot_symbols(allocation_, {0, allocation_.symbol_count()})),
      sampled_(sampled_subcarriers(allocation_)),
      fit_(symbol_by_symbol(config)),
      modes_(pilot_modes(config, Prior::generic)),
      products_(allocation_.pilots_per_symbol()),
      correlations_(modes_->powers.size()),
      fit_floor_(fit_floor),
      residual_(config.antennas, config.allocation.pilot_symbol_count(), sampled_.size()) {
  for (const double unboosted : modes_->powers) {
    const double power = unboosted * allocation_.pilot_power;
    kept_share_ -= (1 - share_left(power)) / residual_.subcarriers();
    explained_.push_back(std::sqrt(power + 2 * fit_floor_) / (power + fit_floor_));  // (1 - share_left) / power
  }
}

void NoiseEstimator::prepare(ConstElements pilots) {
  pilots_ = pilots;
  fit_.prepare(pilots);
}

RealLanes NoiseEstimator::measure(const Grid& received, int lost) {
  return power_beside(fit_.fit_pilots(received, all_lanes(fit_floor_)), received, lost);
}

PUCCHSIM_WIDE RealLanes NoiseEstimator::power_beside(const Grid& fitted, const Grid& received, int lost) {
  for (int a = 0; a < received.planes(); ++a) {
    for_pilot_symbols(allocation_, [&](int index, int l) {
      const Elements row = residual_.at(a, index);
      for (size_t n = 0, p = 0; n < row.size(); ++n) {
        const ComplexLanes& arrived = received.at(a, l)[sampled_[n]];
        const bool is_pilot = p < products_.size() && allocation_.pilot_subcarrier(p) == sampled_[n];
        row[n] = is_pilot ? arrived - fitted.at(a, index)[p++] : arrived;
      }
    });
  }
  return power_of(simd::energy(residual_.all()), lost);
}

// On flat pilots the modes are orthogonal, so the residual's energy is the whole less that of the fit. Single precision
// resolves that difference to 0.5 % as long as it is 30 dB down or less.
PUCCHSIM_WIDE RealLanes NoiseEstimator::measure_power(const Grid& received) {
  constexpr float kLeastShare = 1e-3F;
  const bool is_whole = sampled_.size() == allocation_.subcarriers;
  if (!allocation_.flat_pilots || (!is_whole && sampled_.size() > products_.size()))
    return power_beside(fit_.fit_pilots(received, all_lanes(fit_floor_), true), received, 0);
  RealLanes whole{};
  RealLanes fitted{};
  for (int a = 0; a < received.planes(); ++a) {
    for (const int l : symbols_) {
      const ConstElements arrived = received.at(a, l);
      despread_pilots(allocation_, pilots_.subspan(l * arrived.size()), arrived, products_);
      whole = whole + (is_whole ? simd::energy(arrived) : simd::energy(products_) * (1 / allocation_.pilot_power));
      modes_->analysis.apply(products_, correlations_);
      simd::weigh(correlations_, explained_, correlations_);
      fitted = fitted + simd::energy(correlations_);
    }
  }
  const RealLanes power = power_of(whole - fitted);
  const RealLanes excess = fitted - whole * (1 - kLeastShare);
  if (!any_above(excess, 0)) return power;
  const RealLanes exact = measure(received);
  return each_lane([&](int i) { return excess[i] > 0 ? exact[i] : power[i]; });
}

PUCCHSIM_WIDE NoiseEstimator::Repeated NoiseEstimator::measure_repeated(const Grid& received) {
  constexpr float kDeviations = 2.5;
  const auto row = [&](int l) { return pilots_.subspan(l * allocation_.subcarriers, allocation_.subcarriers); };
  const ConstElements first = row(symbols_.front());
  const RealLanes energy = simd::energy(first);
  const RealLanes repeats = norm(simd::dot(first, row(symbols_.back()))) - energy * energy * 0.9F;
  if (symbols_.size() == allocation_.windows.size() || !any_above(repeats, 0)) return {};
  const RealLanes power = measure(received);
  RealLanes in_mean{};
  for (int done = 0; const Allocation::Span& window : allocation_.windows) {
    const int count = std::ranges::lower_bound(symbols_, window.first + window.count) - symbols_.begin() - done;
    for (size_t n = 0; n < sampled_.size(); ++n) {
      for (int a = 0; a < received.planes() && allocation_.is_pilot_subcarrier(sampled_[n]); ++a) {
        ComplexLanes sum{};
        RealLanes sent = all_lanes(1e-6F);
        for (int index = done; index < done + count; ++index) {
          const ComplexLanes& pilot = row(symbols_[index])[sampled_[n]];
          sum = sum + conj(pilot) * residual_.at(a, index)[n];
          sent = sent + norm(pilot);
        }
        in_mean = in_mean + norm(sum) / sent;
      }
    }
    done += count;
  }
  const float free = (allocation_.pilots_per_symbol() - (1 - kept_share_) * sampled_.size()) * received.planes() *
                     allocation_.windows.size();
  const RealLanes factor = in_mean / (power * free);
  const float limit = 1 + kDeviations / std::sqrt(free);
  return {power, each_lane([&](int i) { return repeats[i] > 0 && factor[i] > limit ? factor[i] : 1.F; })};
}

RealLanes NoiseEstimator::power_of(const RealLanes& residual_energy, int lost) const {
  const double samples = (kept_share_ - 1.0 * lost / residual_.subcarriers()) * residual_.all().size();
  return at_least(residual_energy * static_cast<float>(1 / samples), kLeastNoisePower);
}

}  // namespace pucchsim
