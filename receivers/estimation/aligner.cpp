#include "receivers/estimation/aligner.h"

#include "receivers/detectors/correlator.h"
#include "receivers/estimation/pilot_samples.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {

std::vector<double> prior_delays(const SearchWindow& window_us, const Allocation& allocation) {
  const double step = kPrefixShare / (allocation.subcarriers > 2 * kSubcarriersPerPrb ? 4 : 2);
  const double per_step = 1e-6 * allocation.carrier.scs_hz() / step;
  // The prior reaches from its offset to a step later, so none is needed at the end of the window.
  std::vector<double> delays;
  const int first = static_cast<int>(std::floor(window_us.from * per_step + 0.51));
  for (int n = first; n == first || n < window_us.to * per_step - 0.01; ++n) delays.push_back(n * step);
  return delays;
}

Aligner::Aligner(const ReceiverConfig& config)
    : allocation_(config.allocation),
      delays_(prior_delays(delay_window_us(config), allocation_)),
      frequencies_(search_frequencies(config)),
      refines_(!frequencies_.empty() && !config.payload.is_control),
      offsets_{.has_frequency = !frequencies_.empty()} {
  constexpr float kLogOddsOfOnTime = 2.5;
  if (frequencies_.empty()) frequencies_ = {0};
  if (refines_ && frequencies_.size() == 2)
    frequencies_.insert(frequencies_.begin() + 1, (frequencies_[0] + frequencies_[1]) / 2);
  for (const double delay : delays_)
    log_priors_.push_back(delay == 0 && !config.settings.delay_window_us ? kLogOddsOfOnTime : 0);

  const ComplexMatrix filters = detection_filters(without_timing(config));
  modes_ = filters.rows();
  filtered_.resize(delays_.size() * modes_);
  const ComplexMatrix moved(filtered_.size(), allocation_.pilots_per_symbol(), [&](int row, int p) {
    const int k = allocation_.pilot_subcarrier(p);
    const double delay = delays_[row / modes_];
    return filters(row % modes_, k) * phasor(k * delay) *
           std::sqrt(1.0 * allocation_.pilot_spacing / allocation_.pilot_run / allocation_.pilot_power);
  });
  filters_ = CompressedMatrix::of_rows(moved, 1e-6);
  for (const Allocation::Span& window : allocation_.windows) {
    const std::vector<int> symbols = pilot_symbols(allocation_, window);
    turns_.emplace_back(frequencies_.size(), symbols.size(), [&](int f, int n) {
      const double time = allocation_.carrier.window_start(allocation_.symbols[window.first + symbols[n]].time);
      return phasor(-frequencies_[f] * time) / std::sqrt(symbols.size());
    });
  }
  turned_.resize(frequencies_.size() * moved.columns());
}

PUCCHSIM_WIDE const Offsets& Aligner::estimate(const Grid& pilots, const Grid& received, const RealLanes& power) {
  const int count = allocation_.pilots_per_symbol();
  energies_.assign(frequencies_.size() * delays_.size(), {});
  for (int a = 0; a < received.planes(); ++a) {
    for (size_t window = 0; window < turns_.size(); ++window) {
      products_.resize(turns_[window].columns() * count);
      const auto [first, symbols] = allocation_.windows[window];
      for (int l = first, done = 0; l < first + symbols; ++l) {
        if (!allocation_.symbols[l].has_pilots) continue;
        despread_pilots(allocation_, pilots.at(0, l), received.at(a, l),
                        Elements(products_).subspan(count * done++, count));
      }
      simd::matrix_product(turns_[window], products_, turned_);
      for (size_t n = 0; n < energies_.size(); ++n) {
        const size_t delay = n % delays_.size();
        if (delay == 0) filters_.apply(ConstElements(turned_).subspan(n / delays_.size() * count, count), filtered_);
        energies_[n] = energies_[n] + simd::energy(ConstElements(filtered_).subspan(delay * modes_, modes_));
      }
    }
  }
  RealLanes highest = all_lanes(-HUGE_VALF);
  IntLanes best{};
  for (int n = 0; n < energies_.size(); ++n) {
    const RealLanes score = energies_[n] + power * log_priors_[n % delays_.size()];
    best = each_lane([&](int i) { return score[i] > highest[i] ? n : best[i]; });
    highest = at_least(highest, score);
  }
  for (int i = 0; i < kLanes; ++i) {
    const int delay = best[i] % delays_.size();
    const int frequency = best[i] / delays_.size();
    const auto energy = [&](int f) { return energies_[f * delays_.size() + delay][i]; };
    offsets_.delay[i] = delays_[delay];
    offsets_.frequency[i] =
        refines_ ? peak_frequency(frequencies_, frequency, std::cref(energy)) : frequencies_[frequency];
  }
  return offsets_;
}

}  // namespace pucchsim
