#include "sim/studies/papr/amplifier_bench.h"

#include <fmt/core.h>

#include <numeric>

#include "dsp/fft.h"
#include "dsp/roots.h"
#include "sequences/envelope.h"
#include "transmitters/waveform/amplifier.h"
#include "transmitters/waveform/emission.h"

namespace pucchsim {
namespace {

constexpr double kWeakestInputDb = -80;
constexpr double kInputStepDb = 0.005;

/// The energies of one hop's bursts, in one block of trials.
struct HopSums {
  double total = 0;
  double below = 0;
  double wanted = 0;
  double above = 0;
  std::vector<double> mask;  ///< by band
  InbandSums inband;
};

using HopBlocks = std::vector<HopSums>;

template <typename Part, typename Whole>
RatioSums block_sums(const HopBlocks& blocks, const Part& part, const Whole& whole) {
  RatioSums sums;
  for (const HopSums& block : blocks) sums.add(std::invoke(part, block), std::invoke(whole, block));
  return sums;
}

/// How far a ratio of energies lies below a limit. No energy at all counts as -200 dB.
Estimate margin_below(double limit_db, const RatioSums& sums) {
  const Estimate ratio = ratio_estimate(sums);
  const auto margin = [&](double share) { return limit_db - to_db(std::max(share, 1e-20)); };
  return {margin(ratio.value), margin(ratio.high), margin(ratio.low)};
}

/// Of several ratios, each with its limit, the one that comes nearest.
struct LeastMargin {
  std::optional<std::pair<double, RatioSums>> nearest;
  double over_limit = -1;

  void add(double limit_db, const RatioSums& sums) {
    if (sums.ratio() / from_db(limit_db) <= over_limit) return;
    over_limit = sums.ratio() / from_db(limit_db);
    nearest = {limit_db, sums};
  }
};

/// An equaliser has a gain for each subcarrier, TS 38.101-1 F.3. Those are fitted to all trials together.
RatioSums error_sums(const HopBlocks& blocks, bool equalised) {
  std::vector<Complex> gains(blocks.front().inband.subcarriers.size(), 1);
  for (size_t k = 0; equalised && k < gains.size(); ++k) {
    ErrorSums all;
    for (const HopSums& block : blocks) {
      all.ideal += block.inband.subcarriers[k].ideal;
      all.product += block.inband.subcarriers[k].product;
    }
    if (all.ideal > 1e-6) gains[k] += all.product / all.ideal;  // format 4 leaves some subcarriers empty
  }
  constexpr double kRoundingShare = 1e-12;  // less is what a linear amplifier leaves
  RatioSums sums;
  for (const HopSums& block : blocks) {
    ErrorSums all;
    for (size_t k = 0; k < gains.size(); ++k) {
      all.ideal += block.inband.subcarriers[k].ideal;
      all.error += block.inband.subcarriers[k].error_after(gains[k]);
    }
    sums.add(all.error > kRoundingShare * all.ideal ? all.error : 0, all.ideal);
  }
  return sums;
}

/// The free PRBs against the mean allocated one, or for shaped pi/2-BPSK against the strongest.
void add_free_prbs(LeastMargin& margin, const HopBlocks& blocks, const Carrier& carrier, const Signal& signal,
                   int first, double power_dbm) {
  const auto energy_in = [](int from, int count) {
    return [=](const HopSums& block) {
      return std::reduce(block.inband.prbs.begin() + from, block.inband.prbs.begin() + from + count) / count;
    };
  };
  const auto energy_of = [&](int prb) { return block_sums(blocks, energy_in(prb, 1), &HopSums::total).x; };
  const int end = first + signal.prbs;
  int strongest = first;
  for (int prb = first; prb < end; ++prb) strongest = energy_of(prb) > energy_of(strongest) ? prb : strongest;
  const bool is_shaped_bpsk = signal.modulation == Modulation::pi2bpsk && signal.fdss > 0;
  std::vector<double> references(blocks.size());
  std::ranges::transform(blocks, references.begin(),
                         is_shaped_bpsk ? energy_in(strongest, 1) : energy_in(first, signal.prbs));
  const auto reference = [&](const HopSums& block) { return references[&block - blocks.data()]; };
  for (int prb = 0; prb < carrier.prbs; ++prb) {
    const int distance = std::max(first - prb, prb + 1 - end);
    if (distance < 1) continue;
    margin.add(inband_limit_db(carrier, signal, distance, power_dbm - to_db(signal.prbs)),
               block_sums(blocks, energy_in(prb, 1), reference));
  }
}

}  // namespace

template <typename Use>
void AmplifierBench::for_each_burst(const Occasion& occasion, const Use& use) const {
  const Amplifier& amplifier = setup_.amplifier;
  const int subcarriers = kSubcarriersPerPrb * setup_.signal.prbs;
  const int wide =
      emission_nfft(carrier_, channel_ ? channel_->spacing_hz : kSubcarriersPerPrb * carrier_.prbs * carrier_.scs_hz());
  const int nfft =
      band_ == SampledBand::channel ? wide : std::min(wide, fast_fft_size(std::max(16 * subcarriers, 1024)));
  for (const Burst& burst : occasion) {
    std::map<int, Burst> hops;
    for (const OfdmSymbol& symbol : burst) {
      const AmplifiedSymbols other = symbol.is_reference ? AmplifiedSymbols::data : AmplifiedSymbols::reference;
      if (amplifier.symbols != other && !symbol.is_silent()) hops[symbol.first_subcarrier].push_back(symbol);
    }
    for (const auto& [place, sent] : hops) {
      const int centre = nfft < wide ? carrier_.from_centre(place + subcarriers / 2) : 0;
      use(sent, modulate_ofdm(carrier_, sent, nfft, amplifier.window, centre));
    }
  }
}

AmplifierBench::AmplifierBench(TrialRunner& runner, double saturation_dbm, SampledBand band)
    : runner_(runner),
      setup_(runner.setup()),
      saturation_dbm_(saturation_dbm),
      band_(band),
      channel_(radio_channel(setup_.carrier)),
      carrier_(setup_.carrier),
      input_db_{kInputStepDb} {
  if (channel_) carrier_.prbs = channel_->prbs;
  struct InputSums {
    Histogram power_db{kInputStepDb};
  };
  const auto add = [&](InputSums& sums, const Occasion& occasion) {
    for_each_burst(occasion, [&](const Burst& sent, const TimeSignal& signal) {
      for (size_t l = 0; l < sent.size(); ++l) {
        for (const Complex sample : signal.useful(l)) sums.power_db.add(quick_db(std::norm(sample)) - kWeakestInputDb);
      }
    });
  };
  for (const InputSums& block : runner_.run<InputSums>("input power", setup_.amplifier.trials, add)) {
    const std::vector<double>& counts = block.power_db.counts;
    for (size_t bin = 0; bin < counts.size(); ++bin) input_db_.add(bin * kInputStepDb, counts[bin]);
  }
}

Estimate AmplifierBench::floor_aclr_db() const {
  return measure({.model = AmplifierModel::linear}, 0).aclr_db;
}

const OperatingPoint& AmplifierBench::at(double backoff_db) {
  if (!points_.contains(backoff_db)) points_[backoff_db] = measure(setup_.amplifier, backoff_db);
  return points_[backoff_db];
}

OperatingPoint AmplifierBench::measure(const Amplifier& amplifier, double backoff_db) const {
  // The output power rises with the drive.
  const auto shortfall_db = [&](double db) { return -backoff_db - to_db(mean_output_power(amplifier, from_db(db))); };
  const double drive = from_db(falling_root(shortfall_db, -60, 120, 1e-5));
  const Signal& sender = setup_.signal;
  std::vector<double> window = fdss_window(kSubcarriersPerPrb * sender.prbs, sender.fdss);
  // The EVM leaves out an extension, whose weak copies no receiver would raise to full power.
  std::fill_n(window.begin(), kSubcarriersPerPrb * sender.extension_prbs, 0);
  std::fill_n(window.rbegin(), kSubcarriersPerPrb * sender.extension_prbs, 0);
  const std::vector<MaskBand> mask = channel_ ? spectrum_mask(*channel_) : std::vector<MaskBand>();

  using Hops = std::map<int, HopSums>;  // by first subcarrier
  const auto add = [&](Hops& hops, const Occasion& occasion) {
    for_each_burst(occasion, [&](const Burst& sent, TimeSignal signal) {
      amplify(amplifier, drive, signal.samples);
      HopSums& sums = hops[sent.front().first_subcarrier];
      sums.inband.add(carrier_, sent, window, signal);
      if (!channel_) return;
      const BurstSpectrum spectrum(carrier_, signal);
      const auto around = [&, half = channel_->filter_hz / 2](double hz) {
        return spectrum.energy(hz - half, hz + half);
      };
      sums.total += spectrum.energy();
      sums.below += around(-channel_->spacing_hz);
      sums.wanted += around(0);
      sums.above += around(channel_->spacing_hz);
      sums.mask.resize(mask.size());
      for (size_t i = 0; i < mask.size(); ++i) sums.mask[i] += spectrum.energy(mask[i].from_hz, mask[i].to_hz);
    });
  };
  std::map<int, HopBlocks> hops;
  for (Hops& block : runner_.run<Hops>(fmt::format("back-off {:.2f} dB", backoff_db), setup_.amplifier.trials, add)) {
    for (auto& [place, sums] : block) hops[place].push_back(std::move(sums));
  }

  // A gain for each subcarrier would take away all the error of a sequence that is sent again and again.
  const bool equalised = !sender.format->has_codebook() && setup_.amplifier.symbols != AmplifiedSymbols::reference;
  const double power_dbm = saturation_dbm_ - backoff_db;
  std::map<Limit, LeastMargin> margins;
  for (const auto& [place, blocks] : hops) {
    margins[Limit::evm].add(2 * to_db(evm_limit_percent(sender) / 100), error_sums(blocks, equalised));
    add_free_prbs(margins[Limit::inband], blocks, carrier_, sender, place / kSubcarriersPerPrb, power_dbm);
    if (!channel_) continue;
    for (const auto side : {&HopSums::below, &HopSums::above})
      margins[Limit::aclr].add(-setup_.amplifier.aclr_limit_db, block_sums(blocks, side, &HopSums::wanted));
    for (size_t i = 0; i < mask.size(); ++i) {
      const auto in_band = [i](const HopSums& block) { return block.mask[i]; };
      margins[Limit::mask].add(mask[i].limit_dbm - power_dbm, block_sums(blocks, in_band, &HopSums::total));
    }
  }

  OperatingPoint point{backoff_db, -to_db(mean_output_power({.model = AmplifierModel::linear}, drive))};
  for (const auto& [limit, margin] : margins) {
    if (!margin.nearest) continue;
    const auto& [limit_db, sums] = *margin.nearest;
    point.margins_db[limit] = margin_below(limit_db, sums);
    if (limit == Limit::aclr) point.aclr_db = margin_below(0, sums);
    if (limit != Limit::evm) continue;
    const Estimate error = ratio_estimate(sums);
    point.evm_percent = {100 * std::sqrt(error.value), 100 * std::sqrt(error.low), 100 * std::sqrt(error.high)};
  }
  return point;
}

double AmplifierBench::mean_output_power(const Amplifier& amplifier, double drive) const {
  const double next = from_db(kInputStepDb);
  double power = drive * from_db(kWeakestInputDb);
  double sum = 0;
  double samples = 0;
  for (const double count : input_db_.counts) {
    const double gain = count > 0 ? compression(amplifier, power) : 0;
    sum += count * power * gain * gain;
    samples += count;
    power *= next;
  }
  return sum / samples;
}

}  // namespace pucchsim
