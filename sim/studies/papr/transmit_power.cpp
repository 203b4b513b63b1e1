#include "sim/studies/papr/transmit_power.h"

#include <fmt/format.h>

#include "sequences/envelope.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

/// All that the power depends on. Repetitions send the same kind of waveform again, so one slot of each hop will do.
Setup transmitter_of(const Setup& link) {
  Setup setup{.seed = link.seed, .carrier = link.carrier, .signal = link.signal, .amplifier = link.amplifier};
  setup.signal.slots = std::min(setup.signal.slots, setup.signal.hopping == Hopping::inter_slot ? 2 : 1);
  setup.amplifier.symbols = AmplifiedSymbols::all;
  setup.amplifier.cap_dbm.reset();
  setup.amplifier.backoff_db.clear();
  return setup;
}

std::string flatness_warning(const Setup& setup) {
  const Signal& signal = setup.signal;
  const FlatnessMask mask = flatness_mask(signal);
  const auto holds = [&](double fdss) { return mask.holds(fdss_window(kSubcarriersPerPrb * signal.prbs, fdss)); };
  if (holds(signal.fdss)) return "";
  int hundredths = 0;
  while (holds((hundredths + 1) / 100.0)) ++hundredths;
  return fmt::format(
      "signal.fdss: {:g} is outside the flatness mask of TS 38.101-1 {}, which allows up to {:g}. No UE of today may "
      "send it",
      signal.fdss, mask.name, hundredths / 100.0);
}

std::string channel_warning(const Setup& setup) {
  const Carrier& carrier = setup.carrier;
  const std::optional<RadioChannel> channel = radio_channel(carrier);
  if (setup.amplifier.model == AmplifierModel::none || (channel && channel->prbs == carrier.prbs)) return "";
  if (!channel) {
    return fmt::format(
        "no FR1 channel has {} PRBs at {} kHz, and the limits of FR2 are not modelled. So ACLR and the spectrum mask "
        "are not checked, and the power may be too high: it meets only FR1's limits on EVM and in-band emission",
        carrier.prbs, carrier.scs_khz);
  }
  return fmt::format(
      "carrier.prbs: {} is not the width of a channel, so the power is that of the lowest {} of the {} PRBs of {:g} "
      "MHz. Channels at {} kHz have {} PRBs",
      carrier.prbs, carrier.prbs, channel->prbs, channel->spacing_hz / 1e6, carrier.scs_khz,
      fmt::join(channel_prbs(carrier.scs_khz), ", "));
}

}  // namespace

double Saturations::dbm(const Amplifier& amplifier) {
  if (amplifier.saturation_dbm) return *amplifier.saturation_dbm;
  const PowerClass power_class = power_class_of(amplifier);
  // Half a slot with one DMRS symbol stands for a whole one with two. The seed is fixed: this defines the amplifier.
  const std::string text = fmt::format(
      "carrier: {{scs_khz: 15, prbs: 106}}\n"
      "signal: {{type: pusch, modulation: qpsk, prb: 0, prbs: 100, symbols: 7, dmrs_additional: 0, group: random}}\n"
      "amplifier: {{model: rapp, smoothness: {}, window: {}, aclr_limit_db: {}, trials: 32}}\n",
      amplifier.smoothness, amplifier.window, power_class.aclr_db);
  if (calibrated_.contains(text)) return calibrated_[text];
  const Setup setup = parse_scenario(text, "calibration", {.needs_snr = false}).curves.front().setup;
  TrialRunner runner(setup, pool_, monitor_);
  AmplifierBench bench(runner, 0, SampledBand::channel);
  if (bench.has_signal()) bench.at(4);  // near the usual answer
  const RequiredBackoff backoff_db = bench.has_signal() ? required_backoff(bench, Limit::aclr) : std::nullopt;
  if (runner.cancelled()) return 0;
  if (!backoff_db) throw InputError("this amplifier never meets the ACLR limit; give amplifier.saturation_dbm");
  return calibrated_[text] = std::round(100 * (power_class.dbm - 1 + backoff_db->value)) / 100;
}

std::vector<LargestPower> largest_powers(std::span<const Curve> curves, ThreadPool& pool, const Monitor& monitor) {
  std::vector<LargestPower> powers;
  const auto report = [&](std::string_view /*stage*/, double /*share_done*/) {
    if (monitor.report) monitor.report("the largest power", 1.0 * powers.size() / curves.size());
  };
  const Monitor curve_monitor{monitor.cancel, report};
  Saturations saturations(pool, curve_monitor);
  std::vector<std::pair<Setup, LargestPower>> searched;
  for (const Curve& curve : curves) {
    if (curve.setup.amplifier.model == AmplifierModel::none) {
      powers.emplace_back();
      continue;
    }
    const Setup setup = transmitter_of(curve.setup);
    auto found = std::ranges::find(searched, setup, &std::pair<Setup, LargestPower>::first);
    if (found == searched.end()) {
      TrialRunner runner(setup, pool, curve_monitor);
      AmplifierBench bench(runner, saturations.dbm(setup.amplifier), SampledBand::allocation);
      if (runner.cancelled()) return {};
      if (!bench.has_signal()) throw InputError(curve.label + ": nothing was sent; raise amplifier.trials");
      found = searched.emplace(found, setup, largest_power(bench));
    }
    if (monitor.cancel) return {};
    powers.push_back(found->second.capped(curve.setup.amplifier.cap_dbm));
  }
  return powers;
}

void add_transmitter_warnings(Scenario& scenario) {
  const auto warnings_of = [&](size_t c) {
    return std::vector{flatness_warning(scenario.curves[c].setup), channel_warning(scenario.curves[c].setup)};
  };
  std::ranges::move(remarks_on(scenario.curves, warnings_of), std::back_inserter(scenario.warnings));
}

std::string words_for(Limit limit) {
  return std::array{"ACLR", "EVM", "in-band emission", "the spectrum mask", "the cap", "saturation"}.at(
      static_cast<int>(limit));
}

}  // namespace pucchsim
