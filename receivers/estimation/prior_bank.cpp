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

/// Where a narrow prior is so far behind in the logarithm of its evidence, no narrower one is tried.
constexpr double kHopeless = 12;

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
  return config.codebook.empty() || !config.has_neighbours();
}

/// Likewise, a frequency offset looks like another cover code.
bool tells_frequencies_apart(const ReceiverConfig& config) {
  const bool has_covers = std::ranges::any_of(config.allocation.symbols, &Allocation::Symbol::is_modulated);
  return !has_covers || config.codebook.empty() || config.codebook.waveforms() == 1;
}

/// In subcarriers: up to 6 %, or as far as the pilots tell them apart, in steps of a quarter turn over a window.
std::vector<double> bank_frequencies(const ReceiverConfig& config) {
  const int closest = closest_pilots(config.allocation);
  if (closest == 0) return {0};
  const double scs_hz = config.allocation.carrier.scs_hz();
  const double reach_hz = std::min(0.06, 0.4 / closest) * scs_hz;
  const SearchWindow window = config.settings.frequency_window_hz.value_or(SearchWindow{-reach_hz, reach_hz});
  return multiples_within(window.from / scs_hz, window.to / scs_hz, 0.25 / config.allocation.longest_window());
}

/// A wide allocation is read in a few bands, as if each were another antenna. They show as much of the prior, at a
/// small part of the work.
constexpr int kBandWidth = 8 * kSubcarriersPerPrb;

std::vector<int> band_starts(const ReceiverConfig& config) {
  constexpr int kEnoughBranches = 8;
  const int spare_prbs = (config.allocation.subcarriers - kBandWidth) / kSubcarriersPerPrb;
  if (config.allocation.subcarriers <= 2 * kBandWidth) return {0};
  std::vector<int> starts(std::clamp(kEnoughBranches / config.antennas, 2, config.allocation.subcarriers / kBandWidth));
  for (size_t n = 0; n < starts.size(); ++n) starts[n] = n * spare_prbs / (starts.size() - 1) * kSubcarriersPerPrb;
  return starts;
}

/// Under a hypothesis of a codebook, every element is a pilot.
ReceiverConfig as_read(ReceiverConfig config) {
  config.settings.prior = Prior::generic;
  config.settings.timing = Timing::none;
  if (band_starts(config).size() > 1) config.allocation.subcarriers = kBandWidth;
  if (config.codebook.empty()) return config;
  config.allocation.pilot_offset = 0;
  config.allocation.pilot_spacing = 1;
  return config;
}

double least_mode_power(const ReceiverConfig& config) {
  if (!config.codebook.empty()) return 0.02;
  return config.payload.is_transport_block() ? least_power_under_code(config.allocation.modulation, 0.01) : 1e-4;
}

}  // namespace

PriorBank::PriorBank(const ReceiverConfig& config)
    : allocation_(as_read(config).allocation),
      bands_(band_starts(config)),
      branches_(config.antennas * bands_.size()),
      least_power_(least_mode_power(config)),
      usual_doppler_(config.payload.is_coded() ? 1 : 0),
      samples_(config.codebook.empty() ? 0 : branches_ * config.settings.idle_elements(allocation_)),
      despread_(branches_, allocation_.symbol_count(), allocation_.pilots_per_symbol()) {
  // From where an occasion begins to be detected, or a block to be decoded. Many antennas measure the SNR well, and
  // need fine steps.
  const double step = branches_ > 8 ? 2.5 : 6;
  for (double snr =
           (config.payload.is_transport_block() ? 30.0 : 5.0) / (allocation_.elements() * std::sqrt(branches_));
       snr * least_power_ < 3; snr *= step)
    snrs_.push_back(snr);
  ReceiverConfig read = as_read(config);
  for (Allocation::Symbol& symbol : read.allocation.symbols)
    symbol.has_pilots = symbol.has_pilots || !config.codebook.empty();
  entries_ = time_entries(read);
  central_entries_ = std::ranges::count(entries_, entries_.front().frequency, &TimeEntry::frequency);
  choice_.offsets.has_frequency = entries_.back().frequency != 0;
  for (const Allocation::Span& window : allocation_.windows) add_window(read, window);
  for (const double width : kDelayWidths) {
    // A prior that is a small part of a sample wide is as good as any narrower one.
    const bool is_resolved = width * kPrefixShare * allocation_.subcarriers > 0.2 && config.codebook.empty();
    if (width == 1 || (tells_delays_apart(config) && (width > 1 || is_resolved))) add_spread(as_read(config), width);
  }
}

std::vector<PriorBank::TimeEntry> PriorBank::time_entries(const ReceiverConfig& config) const {
  std::vector<Complex> data_symbols(config.codebook.empty() ? 1 : 0, 1);
  for (const Hypothesis& hypothesis : config.codebook.hypotheses) {
    if (hypothesis.waveform == config.codebook.hypotheses[0].waveform) data_symbols.push_back(hypothesis.symbol);
  }
  const bool is_free = tells_frequencies_apart(config);
  const std::vector<double> offsets =
      is_free || config.settings.frequency_window_hz ? bank_frequencies(config) : std::vector{0.0};
  std::vector<TimeEntry> entries;
  for (int width = 0; width < kDopplerWidths.size(); ++width) {
    // One pilot symbol shows no Doppler, and rounding would choose among the widths.
    if (width != usual_doppler_ && (!is_free || closest_pilots(config.allocation) == 0)) continue;
    const bool covers_offsets = width + 1 == kDopplerWidths.size() && !config.settings.frequency_window_hz;
    const std::vector<double> frequencies = covers_offsets ? std::vector{0.0} : offsets;
    for (const double frequency : frequencies) {
      for (const Complex data_symbol : data_symbols)
        entries.push_back({width, frequency, data_symbol, width == usual_doppler_ ? 0 : kOtherWidth,
                           offset_log_odds(frequency, frequencies)});
    }
  }
  const double central = std::ranges::min(offsets, {}, [](double frequency) { return std::abs(frequency); });
  std::stable_partition(entries.begin(), entries.end(),
                        [&](const TimeEntry& entry) { return entry.frequency == central; });
  return entries;
}

void PriorBank::add_window(const ReceiverConfig& config, const Allocation::Span& window) {
  TimeModes& modes = windows_.emplace_back(TimeModes{pilot_symbols(config.allocation, window)});
  std::vector<ComplexMatrix> seen;  // by width: pilot symbols x modes
  ReceiverConfig widened = config;
  for (const double width : kDopplerWidths) {
    widened.widths.doppler = width;
    const ComplexMatrix prior = time_prior(widened, window, TimeInterpolation::wiener);
    seen.emplace_back(modes.symbols.size(), prior.columns(),
                      [&](int n, int mode) { return prior(modes.symbols[n], mode); });
  }
  for (int& symbol : modes.symbols) symbol += window.first;
  std::vector<int> row_modes;
  for (int entry = 0; entry < entries_.size(); ++entry) {
    const std::vector<double> powers = column_powers(seen[entries_[entry].width]);
    for (int mode = 0; mode < powers.size() && powers[mode] > least_power_; ++mode) {
      row_modes.push_back(mode);
      modes.entries.push_back(entry);
      modes.powers.push_back(powers[mode]);
    }
  }
  const auto weight = [&](int row, int n) {
    const TimeEntry& entry = entries_[modes.entries[row]];
    const Allocation::Symbol& symbol = allocation_.symbols[modes.symbols[n]];
    return std::conj(seen[entry.width](n, row_modes[row]) * (symbol.is_modulated() ? entry.data_symbol : 1) *
                     phasor(entry.frequency * allocation_.carrier.window_start(symbol.time)));
  };
  modes.analysis = Coefficients(row_modes.size(), modes.symbols.size(), weight);
  modes.central_analysis = Coefficients(
      std::ranges::lower_bound(modes.entries, central_entries_) - modes.entries.begin(), modes.symbols.size(), weight);
  samples_ += modes.symbols.size() * despread_.subcarriers() * branches_;
}

void PriorBank::add_spread(const ReceiverConfig& config, double width) {
  ReceiverConfig widened = config;
  widened.widths.delay = width;
  const std::shared_ptr<const PilotModes> modes = pilot_modes(widened, Prior::generic);
  Spread& spread = spreads_.emplace_back(Spread{width});
  spread.rank = std::ranges::count_if(modes->powers, [&](double power) { return power > least_power_; });
  if (tells_delays_apart(config)) widened.settings.timing = Timing::estimate;
  const SearchWindow window_us = delay_window_us(widened);
  const double per_us = 1e-6 * allocation_.carrier.scs_hz();
  spread.delays = multiples_within(window_us.from * per_us, window_us.to * per_us,
                                   std::max(width * kPrefixShare / 4, 0.2 / allocation_.subcarriers));
  for (const double delay : spread.delays) {
    spread.log_odds.push_back((width == 1 ? 0 : kOtherWidth) + offset_log_odds(delay, spread.delays));
    const ComplexMatrix delayed(despread_.subcarriers(), spread.rank, [&](int p, int mode) {
      const int k = allocation_.pilot_subcarrier(p);
      return modes->prior(k, mode) * phasor(-k * delay);
    });
    spread.analyses.push_back(CompressedMatrix(delayed, prior_tail(config.payload)).adjoint());
  }
  std::vector<double> log_determinants(entries_.size() * snrs_.size());
  for (const TimeModes& window : windows_) {
    std::vector<float>& fits = spread.fits.emplace_back();
    for (size_t row = 0; row < window.powers.size(); ++row) {
      for (const double power : std::span(modes->powers).first(spread.rank)) {
        for (size_t s = 0; s < snrs_.size(); ++s) {
          const double snr = snrs_[s] * allocation_.pilot_power;
          fits.push_back(snr / (1 + snr * window.powers[row] * power));
          log_determinants[window.entries[row] * snrs_.size() + s] +=
              branches_ * std::log1p(snr * window.powers[row] * power);
        }
      }
    }
  }
  for (size_t n = 0; n < log_determinants.size(); ++n) {
    const TimeEntry& entry = entries_[n / snrs_.size()];
    const double log_odds = entry.log_odds_of_width + (spreads_.size() == 1 ? entry.log_odds_of_offset : 0);
    spread.factors.push_back(std::exp((log_determinants[n] - log_odds) / samples_));
  }
  for (const double doppler : kDopplerWidths) widths_.push_back({width, doppler});
}

// Pilots that are not flat are divided out, short of their zeros.
PUCCHSIM_WIDE void PriorBank::despread(const Grid& references, int waveform, const Grid& received) {
  for (const TimeModes& window : windows_) {
    for (const int l : window.symbols) {
      for (int p = 0; p < despread_.subcarriers(); ++p) {
        for (size_t band = 0; band < bands_.size(); ++band) {
          const int k = bands_[band] + allocation_.pilot_subcarrier(p);
          const ComplexLanes& pilot = references.at(waveform, l)[k];
          const ComplexLanes inverse =
              conj(pilot) * (1.05F / (norm(pilot) + static_cast<float>(0.05 * allocation_.pilot_power)));
          for (int a = 0; a < received.planes(); ++a)
            despread_.at(band * received.planes() + a, l)[p] = inverse * received.at(a, l)[k];
        }
      }
    }
  }
}

PUCCHSIM_WIDE void PriorBank::explain(const Spread& spread, const CompressedMatrix& in_frequency, bool is_central) {
  const size_t count = spread.rank;
  explained_.assign((is_central ? central_entries_ : entries_.size()) * snrs_.size(), {});
  for (size_t h = 0; h < windows_.size(); ++h) {
    const TimeModes& window = windows_[h];
    spectra_.resize(window.symbols.size() * count);
    const Coefficients& analysis = is_central ? window.central_analysis : window.analysis;
    modes_.resize(analysis.rows() * count);
    energies_.assign(modes_.size(), {});
    for (int a = 0; a < branches_; ++a) {
      for (size_t n = 0; n < window.symbols.size(); ++n)
        in_frequency.apply(despread_.at(a, window.symbols[n]), Elements(spectra_).subspan(n * count));
      simd::matrix_product(analysis, spectra_, modes_);
      simd::conj_multiply_add(modes_, modes_, energies_);
    }
    for (int row = 0; row < analysis.rows(); ++row) {
      simd::add_real_products(ConstElements(energies_).subspan(row * count, count),
                              &spread.fits[h][row * count * snrs_.size()],
                              std::span(explained_).subspan(window.entries[row] * snrs_.size(), snrs_.size()));
    }
  }
}

PUCCHSIM_WIDE RealLanes PriorBank::try_spread(int index, const RealLanes& total, const RealLanes& factor, Best& best) {
  const Spread& spread = spreads_[index];
  const RealLanes per_total = 1.F / total;
  RealLanes least = all_lanes(HUGE_VALF);
  for (int d = 0; d < spread.delays.size(); ++d) {
    explain(spread, spread.analyses[d], index > 0);
    const RealLanes of_delay = factor * static_cast<float>(std::exp(-spread.log_odds[d] / samples_));
    for (size_t n = 0; n < explained_.size(); ++n) {
      const RealLanes score = at_least(explained_[n] * per_total * -1.F + 1.F, 1e-5F) * of_delay * spread.factors[n];
      least = each_lane([&](int i) { return std::min(least[i], score[i]); });
      if (!any_above(best.score - score, 0)) continue;
      const IntLanes wins = each_lane([&](int i) { return score[i] < best.score[i] ? 1 : 0; });
      best = {select(wins, score, best.score), select(wins, all_lanes(index), best.spread),
              select(wins, all_lanes(d), best.delay), select(wins, all_lanes<int32_t>(n / snrs_.size()), best.entry)};
    }
  }
  return least;
}

void PriorBank::try_waveform(const RealLanes& total, RealLanes& least) {
  Best best;
  try_spread(0, total, all_lanes(1.F), best);
  const IntLanes first_entry = best.entry;
  const TimeLanes turn =
      each_lane([&](int i) { return entries_.front().frequency - entries_[first_entry[i]].frequency; });
  for (int l = 0; turn != TimeLanes{} && l < despread_.symbols(); ++l) {
    const ComplexLanes back = rotation(turn, allocation_.carrier.window_start(allocation_.symbols[l].time));
    for (int a = 0; a < branches_; ++a) simd::scale(despread_.at(a, l), back, despread_.at(a, l));
  }
  RealLanes factor =
      each_lane([&](int i) -> float { return std::exp(-entries_[first_entry[i]].log_odds_of_offset / samples_); });
  for (int index = 1; index < spreads_.size() && any_above(1.F / factor, 0); ++index) {
    const RealLanes own = try_spread(index, total, factor, best);
    if (spreads_[index].width > 1) continue;
    const RealLanes limit = best.score * static_cast<float>(std::exp(kHopeless / samples_));
    factor = each_lane([&](int i) { return own[i] > limit[i] ? HUGE_VALF : factor[i]; });
  }
  for (int i = 0; i < kLanes; ++i) {
    if (best.score[i] >= least[i]) continue;
    const Spread& spread = spreads_[best.spread[i]];
    const TimeEntry& offset = entries_[first_entry[i]];
    const TimeEntry& entry = entries_[best.entry[i]];
    least[i] = best.score[i];
    choice_.widths[i] = best.spread[i] * kDopplerWidths.size() + entry.width;
    choice_.log_odds[i] = spread.log_odds[best.delay[i]] + entry.log_odds_of_width + offset.log_odds_of_offset;
    choice_.offsets.delay[i] = spread.delays[best.delay[i]];
    choice_.offsets.frequency[i] = offset.frequency;
  }
}

const PriorBank::Choice& PriorBank::choose(const Grid& references, const Grid& received, const RealLanes& idle_energy,
                                           const RealLanes& further_noise) {
  const RealLanes unread = idle_energy + further_noise * static_cast<float>(samples_ / allocation_.pilot_power);
  RealLanes least = all_lanes(HUGE_VALF);
  for (int waveform = 0; waveform < references.planes(); ++waveform) {
    despread(references, waveform, received);
    try_waveform(at_least(simd::energy(despread_.all()) + unread, 1e-30F), least);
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
