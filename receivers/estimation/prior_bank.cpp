// A prior with orthogonal modes of the powers p, at the mean SNR s, explains this much of n despread samples z:
//     e = sum over modes of  s |mode^H z|^2 / (1 + s p).
// With the noise power at its likeliest, its evidence is  -n ln(|z|^2 - e) - sum ln(1 + s p).  So the best prior has
// the least |z|^2 - e times a constant, which also holds its odds before the occasion. The SNR is a part of the bank.
#include "receivers/estimation/prior_bank.h"

#include "receivers/detectors/correlator.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

constexpr std::array kDelayWidths = {1.0, 2.5, 1 / 3.0, 1 / 9.0};
constexpr std::array kDopplerWidths = {0.1, 1.0, 6.0};

/// The logarithm of the odds against another width than the generic receiver's, and against any offset at all. They
/// keep the bank from following the noise.
constexpr double kOtherWidth = -1.5;
constexpr double kAnyOffset = -1.5;

/// The multiples of a step within a window, or else its middle.
std::vector<double> multiples_within(double from, double to, double step) {
  std::vector<double> values;
  for (int n = std::ceil(from / step - 1e-9); n * step <= to; ++n) values.push_back(n * step);
  return values.empty() ? std::vector{(from + to) / 2} : values;
}

/// Where 0 is among them, the others share the odds of an offset.
double offset_log_odds(double offset, const std::vector<double>& all) {
  if (std::ranges::count(all, 0.0) == 0) return -std::log(all.size());
  return offset == 0 ? 0 : kAnyOffset - std::log(all.size() - 1);
}

/// A delay of one sample looks like the next cyclic shift, which may be another payload's or another user's.
bool tells_delays_apart(const ReceiverConfig& config) {
  for (const Hypothesis& a : config.codebook.hypotheses) {
    for (const Hypothesis& b : config.codebook.hypotheses) {
      if (a.waveform != b.waveform && (a.cyclic_shift - b.cyclic_shift + 12) % 12 < 2) return false;
    }
  }
  return !config.has_neighbours();
}

/// Likewise, a frequency offset looks like another cover code.
bool tells_frequencies_apart(const ReceiverConfig& config) {
  const bool has_covers = std::ranges::any_of(config.allocation.symbols, &Allocation::Symbol::is_modulated);
  return !has_covers || config.codebook.empty() || config.codebook.waveforms() == 1;
}

/// In subcarriers: up to 6 %, or as far as the pilots tell them apart, in steps of a quarter turn over a hop.
std::vector<double> bank_frequencies(const ReceiverConfig& config) {
  int span = 0;
  int closest = kSymbolsPerSlot;
  for (const Allocation::Hop& hop : config.allocation.hops) {
    const std::vector<int> pilots = pilot_symbols(config.allocation, hop);
    span = std::max(span, pilots.size() > 1 ? hop.count : 0);
    for (size_t n = 1; n < pilots.size(); ++n) closest = std::min(closest, pilots[n] - pilots[n - 1]);
  }
  if (span == 0) return {0};
  const double scs_hz = config.allocation.carrier.scs_hz();
  const double reach_hz = std::min(0.06, 0.4 / closest) * scs_hz;
  const SearchWindow window = config.settings.frequency_window_hz.value_or(SearchWindow{-reach_hz, reach_hz});
  return multiples_within(window.from / scs_hz, window.to / scs_hz, 0.25 / span);
}

/// Under a hypothesis of a codebook, every element is a pilot.
ReceiverConfig as_read(ReceiverConfig config) {
  config.settings.prior = Prior::generic;
  config.settings.timing = Timing::none;
  if (config.codebook.empty()) return config;
  config.allocation.pilot_offset = 0;
  config.allocation.pilot_spacing = 1;
  return config;
}

}  // namespace

PriorBank::PriorBank(const ReceiverConfig& config)
    : allocation_(as_read(config).allocation),
      antennas_(config.antennas),
      least_power_(config.codebook.empty() ? 1e-4 : 0.02),
      usual_doppler_(config.payload.is_coded() ? 1 : 0),
      samples_(config.codebook.empty() ? 0 : antennas_ * config.settings.idle_elements(allocation_)),
      despread_(config.antennas, allocation_.symbol_count(), allocation_.pilots_per_symbol()),
      ramp_(allocation_.pilots_per_symbol()),
      shifted_(ramp_) {
  // From where an occasion begins to be detected. Many antennas measure the SNR well, and need fine steps.
  const double step = antennas_ > 8 ? 2.5 : 6;
  for (double snr = 5.0 / (allocation_.elements() * std::sqrt(antennas_)); snr * least_power_ < 3; snr *= step)
    snrs_.push_back(snr);
  add_time_entries(config);
  for (const double width : kDelayWidths) {
    // A prior that is a small part of a sample wide is as good as any narrower one.
    const bool is_resolved = width * kPrefixShare * allocation_.subcarriers > 0.2 && config.codebook.empty();
    if (width == 1 || (tells_delays_apart(config) && (width > 1 || is_resolved))) add_spread(as_read(config), width);
  }
}

void PriorBank::add_time_entries(const ReceiverConfig& config) {
  ReceiverConfig widened = as_read(config);
  for (Allocation::Symbol& symbol : widened.allocation.symbols)
    symbol.has_pilots = symbol.has_pilots || !config.codebook.empty();
  std::vector<Complex> data_symbols = {1};
  for (const Hypothesis& hypothesis : config.codebook.hypotheses) {
    if (&hypothesis == config.codebook.hypotheses.data()) data_symbols.clear();
    if (hypothesis.waveform == config.codebook.hypotheses[0].waveform) data_symbols.push_back(hypothesis.symbol);
  }
  const bool is_free = tells_frequencies_apart(config);
  const std::vector<double> offsets =
      is_free || config.settings.frequency_window_hz ? bank_frequencies(widened) : std::vector{0.0};
  for (const Allocation::Hop& hop : allocation_.hops) {
    TimeModes& modes = hops_.emplace_back(TimeModes{pilot_symbols(widened.allocation, hop)});
    std::vector<ComplexVector> rows;
    entries_.clear();
    for (int width = 0; width < kDopplerWidths.size(); ++width) {
      if (!is_free && width != usual_doppler_) continue;
      const bool covers_offsets = width + 1 == kDopplerWidths.size() && !config.settings.frequency_window_hz;
      const std::vector<double> frequencies = covers_offsets ? std::vector{0.0} : offsets;
      widened.widths.doppler = kDopplerWidths[width];
      const ComplexMatrix prior = time_prior(widened, hop, TimeInterpolation::wiener);
      const ComplexMatrix seen(modes.symbols.size(), prior.columns(),
                               [&](int n, int mode) { return prior(modes.symbols[n], mode); });
      const std::vector<double> powers = column_powers(seen);
      for (const double frequency : frequencies) {
        for (const Complex data_symbol : data_symbols) {
          for (int mode = 0; mode < seen.columns() && powers[mode] > least_power_; ++mode) {
            ComplexVector& row = rows.emplace_back();
            for (int n = 0; n < seen.rows(); ++n) {
              const Allocation::Symbol& symbol = allocation_.symbols[hop.first + modes.symbols[n]];
              row.push_back(std::conj(seen(n, mode) * (symbol.is_modulated() ? data_symbol : 1) *
                                      phasor(frequency * allocation_.carrier.window_start(symbol.time))));
            }
            modes.entries.push_back(entries_.size());
            modes.powers.push_back(powers[mode]);
          }
          entries_.push_back({width, frequency,
                              (width == usual_doppler_ ? 0 : kOtherWidth) + offset_log_odds(frequency, frequencies)});
        }
      }
    }
    modes.analysis = Coefficients(rows.size(), modes.symbols.size(), [&](int r, int n) { return rows[r][n]; });
    for (int& symbol : modes.symbols) symbol += hop.first;
    samples_ += modes.symbols.size() * shifted_.size() * antennas_;
  }
  choice_.offsets.has_frequency = offsets != std::vector{0.0};
}

void PriorBank::add_spread(const ReceiverConfig& config, double width) {
  ReceiverConfig widened = config;
  widened.widths.delay = width;
  Spread& spread = spreads_.emplace_back(Spread{pilot_modes(widened, Prior::generic)});
  if (tells_delays_apart(config)) widened.settings.timing = Timing::estimate;
  const SearchWindow window_us = delay_window_us(widened);
  const double per_us = 1e-6 * allocation_.carrier.scs_hz();
  spread.delays = multiples_within(window_us.from * per_us, window_us.to * per_us,
                                   std::max(width * kPrefixShare / 4, 0.2 / allocation_.subcarriers));
  for (const double delay : spread.delays)
    spread.log_odds.push_back((width == 1 ? 0 : kOtherWidth) + offset_log_odds(delay, spread.delays));
  spread.rank = std::ranges::count_if(spread.modes->powers, [&](double power) { return power > least_power_; });
  std::vector<double> log_determinants(entries_.size() * snrs_.size());
  for (const TimeModes& hop : hops_) {
    std::vector<float>& fits = spread.fits.emplace_back();
    for (size_t row = 0; row < hop.powers.size(); ++row) {
      for (const double power : std::span(spread.modes->powers).first(spread.rank)) {
        for (size_t s = 0; s < snrs_.size(); ++s) {
          const double snr = snrs_[s] * allocation_.pilot_power;
          fits.push_back(snr / (1 + snr * hop.powers[row] * power));
          log_determinants[hop.entries[row] * snrs_.size() + s] +=
              antennas_ * std::log1p(snr * hop.powers[row] * power);
        }
      }
    }
  }
  for (size_t n = 0; n < log_determinants.size(); ++n)
    spread.factors.push_back(std::exp((log_determinants[n] - entries_[n / snrs_.size()].log_odds) / samples_));
  for (const double doppler : kDopplerWidths) widths_.push_back({width, doppler});
}

// Pilots that are not flat are divided out, short of their zeros.
PUCCHSIM_WIDE void PriorBank::despread(const Grid& references, int waveform, const Grid& received) {
  for (const TimeModes& hop : hops_) {
    for (const int l : hop.symbols) {
      for (size_t p = 0; p < shifted_.size(); ++p) {
        const int k = allocation_.pilot_subcarrier(p);
        const ComplexLanes& pilot = references.at(waveform, l)[k];
        const ComplexLanes inverse =
            conj(pilot) * (1.05F / (norm(pilot) + static_cast<float>(0.05 * allocation_.pilot_power)));
        for (int a = 0; a < antennas_; ++a) despread_.at(a, l)[p] = inverse * received.at(a, l)[k];
      }
    }
  }
}

PUCCHSIM_WIDE void PriorBank::explain(const Spread& spread, double delay) {
  const size_t count = spread.rank;
  phase_ramp(all_lanes(delay * allocation_.pilot_spacing), 0, ramp_);
  explained_.assign(entries_.size() * snrs_.size(), {});
  for (size_t h = 0; h < hops_.size(); ++h) {
    const TimeModes& hop = hops_[h];
    spectra_.resize(hop.symbols.size() * count +
                    spread.modes->powers.size());  // each overwrites the last one's weak modes
    modes_.resize(hop.powers.size() * count);
    energies_.assign(modes_.size(), {});
    for (int a = 0; a < antennas_; ++a) {
      for (size_t n = 0; n < hop.symbols.size(); ++n) {
        simd::multiply(ramp_, despread_.at(a, hop.symbols[n]), shifted_);
        spread.modes->analysis.apply(shifted_, Rows(spectra_).subspan(n * count, spread.modes->powers.size()));
      }
      simd::matrix_product(hop.analysis, ConstRows(spectra_).first(hop.symbols.size() * count), modes_);
      for (size_t m = 0; m < modes_.size(); ++m) energies_[m] = energies_[m] + norm(modes_[m]);
    }
    for (size_t row = 0; row < hop.powers.size(); ++row) {
      for (size_t s = 0; s < snrs_.size(); ++s) {
        RealLanes sum = explained_[hop.entries[row] * snrs_.size() + s];
        for (size_t m = row * count; m < (row + 1) * count; ++m)
          sum = sum + energies_[m] * spread.fits[h][m * snrs_.size() + s];
        explained_[hop.entries[row] * snrs_.size() + s] = sum;
      }
    }
  }
}

PUCCHSIM_WIDE const PriorBank::Choice& PriorBank::choose(const Grid& references, const Grid& received,
                                                         const RealLanes& idle_energy) {
  RealLanes least = all_lanes(HUGE_VALF);
  for (int waveform = 0; waveform < references.layers(); ++waveform) {
    despread(references, waveform, received);
    const RealLanes total = at_least(simd::energy(despread_.all()) + idle_energy, 1e-30F);
    const RealLanes per_total = 1.F / total;
    for (size_t w = 0; w < spreads_.size(); ++w) {
      const Spread& spread = spreads_[w];
      for (size_t d = 0; d < spread.delays.size(); ++d) {
        explain(spread, spread.delays[d]);
        const float of_delay = std::exp(-spread.log_odds[d] / samples_);
        for (size_t n = 0; n < explained_.size(); ++n) {
          const RealLanes score =
              at_least(explained_[n] * per_total * -1.F + 1.F, 1e-5F) * (of_delay * spread.factors[n]);
          if (!any_above(least - score, 0)) continue;
          const TimeEntry& entry = entries_[n / snrs_.size()];
          for (int i = 0; i < kLanes; ++i) {
            if (score[i] >= least[i]) continue;
            least[i] = score[i];
            choice_.widths[i] = w * kDopplerWidths.size() + entry.width;
            choice_.log_odds[i] = spread.log_odds[d] + entry.log_odds;
            choice_.offsets.delay[i] = spread.delays[d];
            choice_.offsets.frequency[i] = entry.frequency;
          }
        }
      }
    }
  }
  choice_.share = least * -1.F + 1.F;
  return choice_;
}

std::vector<PriorBank::Choice> PriorBank::generic_choices() const {
  const Spread& generic = spreads_.front();
  std::vector<Choice> choices;
  for (size_t d = 0; d < generic.delays.size(); ++d)
    choices.push_back(
        {all_lanes(usual_doppler_), {all_lanes(generic.delays[d])}, all_lanes<float>(generic.log_odds[d])});
  return choices;
}

}  // namespace pucchsim
