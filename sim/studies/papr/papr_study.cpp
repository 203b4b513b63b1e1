#include "sim/studies/papr/papr_study.h"

#include <fmt/core.h>

#include "sequences/envelope.h"
#include "sim/studies/papr/transmit_power.h"
#include "text/input_error.h"
#include "transmitters/pusch_dmrs.h"

namespace pucchsim {
namespace {

std::optional<Fluctuation> window_figures(const Signal& signal) {
  if (signal.fdss == 0) return std::nullopt;
  ComplexVector doubled;  // fluctuation is measured on pairs
  for (const double gain : fdss_window(kSubcarriersPerPrb * signal.prbs, signal.fdss)) {
    doubled.insert(doubled.end(), 2, gain);
  }
  return measure_fluctuation(doubled);
}

std::vector<double> row_papr_db(const Setup& setup) {
  const Signal& signal = setup.signal;
  if (setup.mimo.is_used() || has_gold_sequence(signal) || signal.root_rule != RootRule::standard) return {};
  const int comb = kSubcarriersPerPrb * signal.prbs / signal.sequence_length();
  const double fdss = signal.fdss_on == ShapedSymbols::all ? signal.fdss : 0;
  std::vector<double> papr_db;
  for (const ComplexVector& row : signal.sequences->rows) {
    ComplexVector elements(comb * row.size());
    for (size_t n = 0; n < row.size(); ++n) elements[comb * n + signal.comb_offset] = row[n];
    papr_db.push_back(measure_envelope(elements, fdss, papr_nfft(setup)).papr_db);
  }
  return papr_db;
}

}  // namespace

void require_signals(const Scenario& scenario) {
  for (const Curve& curve : scenario.curves) {
    if (curve.setup.signal.is_ever_sent()) continue;
    throw InputError(
        fmt::format("{}: signal.sr: negative with bits: 0 sends nothing, so it has no PAPR. Allowed: positive, random",
                    curve.label));
  }
}

void require_channels(const Scenario& scenario) {
  for (const Curve& curve : scenario.curves) {
    const Carrier& carrier = curve.setup.carrier;
    if (curve.setup.amplifier.model == AmplifierModel::none || radio_channel(carrier)) continue;
    const std::vector<int> widths = channel_prbs(carrier.scs_khz);
    throw InputError(
        widths.empty()
            ? fmt::format("{}: carrier.scs_khz: {} has no FR1 channel to measure ACLR in. Allowed: 15, 30, 60",
                          curve.label, carrier.scs_khz)
            : fmt::format("{}: carrier.prbs: {} has no FR1 channel to measure ACLR in. Allowed at {} kHz: up to {}",
                          curve.label, carrier.prbs, carrier.scs_khz, widths.back()));
  }
}

bool sends_one_group(const Signal& signal) {
  const bool from_set = !has_gold_sequence(signal) || signal.root_rule != RootRule::standard;
  return from_set && fixed_group(signal) && signal.group_hopping != GroupHopping::enable && signal.group_count() > 1;
}

PaprResult study_papr(const Scenario& scenario, ThreadPool& pool, const Monitor& monitor) {
  PaprResult result;
  const auto report = [&](std::string_view stage, double share_done) {
    if (!monitor.report) return;
    monitor.report(fmt::format("curve {}/{}, {}", result.curves.size() + 1, scenario.curves.size(), stage), share_done);
  };
  const Monitor curve_monitor{monitor.cancel, report};
  Saturations saturations(pool, curve_monitor);
  for (const Curve& curve : scenario.curves) {
    TrialRunner runner(curve.setup, pool, curve_monitor);
    PaprCurve measured{curve, window_figures(curve.setup.signal), row_papr_db(curve.setup), study_envelope(runner)};
    if (curve.setup.amplifier.model != AmplifierModel::none)
      measured.amplifier = study_amplifier(runner, saturations.dbm(curve.setup.amplifier));
    if (measured.envelope.trials > 0) result.curves.push_back(std::move(measured));
    result.partial = runner.cancelled();
    if (result.partial) break;
  }
  return result;
}

}  // namespace pucchsim
