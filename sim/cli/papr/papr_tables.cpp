#include "sim/cli/papr/papr_tables.h"

#include <fmt/core.h>

#include "text/table.h"

namespace pucchsim {
namespace {

std::string two_places(const std::optional<double>& value) {
  return value ? fmt::format("{:.2f}", std::abs(*value) < 0.005 ? 0 : *value) : "?";
}

/// Of an Estimate or an ExceededLevel. An interval narrower than the last digit is left out.
template <typename Figure>
std::string with_interval(const Figure& figure) {
  const std::string low = two_places(figure.low);
  const std::string high = two_places(figure.high);
  return two_places(figure.value) + (low == high ? "" : fmt::format(" [{}, {}]", low, high));
}

std::string level_text(const Distribution& distribution, double share) {
  return with_interval(*std::ranges::find(distribution.levels, share, &ExceededLevel::share));
}

std::string backoff_text(const RequiredBackoff& backoff_db) {
  if (!backoff_db) return "never met";
  return backoff_db->high <= kLeastBackoffDb ? fmt::format("< {:g}", kLeastBackoffDb) : with_interval(*backoff_db);
}

/// Nothing for a table without rows.
std::string titled(const std::string& title, const Table& table, int text_columns = 1, int key_columns = 1) {
  return table.size() > 1
             ? wrapped(title) + fitted_text(table, text_columns, std::max(text_columns, key_columns)) + "\n"
             : "";
}

std::string symbols_text(const PaprResult& result) {
  Table envelope = {{"curve", "symbols", "count", "PAPR at 1 %", "largest PAPR", "power at 0.01 %", "CM"}};
  Table spectrum = {{"curve", "symbols", "peak", "depth", "variance"}};
  for (const PaprCurve& measured : result.curves) {
    const auto add = [&](const char* kind, const std::optional<SymbolFigures>& figures) {
      if (!figures) return;
      envelope.push_back({measured.curve.label, kind, std::to_string(figures->symbols),
                          level_text(figures->papr_db, 1e-2), two_places(figures->papr_db.largest),
                          level_text(figures->sample_power_db, 1e-4), with_interval(figures->cm_db)});
      if (figures->peak_db.largest == 0 && figures->depth_db.largest == 0) return;
      spectrum.push_back({measured.curve.label, kind, level_text(figures->peak_db, 0.05),
                          level_text(figures->depth_db, 0.05), level_text(figures->variance_db2, 0.05)});
    };
    add("data", measured.envelope.data);
    add("reference", measured.envelope.reference);
  }
  return titled("Envelope (dB): the PAPR that 1 % of the symbols exceed, and the power that 0.01 % of the samples do",
                envelope, 2) +
         titled("Spectral fluctuation (dB) that 5 % of the symbols exceed; flat spectra are left out", spectrum, 2);
}

std::string window_text(const PaprResult& result) {
  Table table = {{"curve", "max", "min", "variance"}};
  for (const PaprCurve& measured : result.curves) {
    if (const auto& window = measured.window) {
      table.push_back({measured.curve.label, two_places(window->max_db), two_places(window->min_db),
                       two_places(window->variance_db2)});
    }
  }
  return titled("Power of the FDSS window (dB)", table);
}

std::string imbalance_text(const PaprResult& result) {
  Table table = {{"curve", "antennas", "symbols", "subcarriers"}};
  for (const PaprCurve& measured : result.curves) {
    if (const auto& imbalance = measured.envelope.imbalance) {
      table.push_back({measured.curve.label, with_interval(imbalance->antennas_db),
                       with_interval(imbalance->symbols_db), with_interval(imbalance->subcarriers_db)});
    }
  }
  return titled("Power imbalance of the reference signal (dB): the strongest over the mean", table);
}

std::string amplifier_text(const PaprResult& result) {
  Table points = {{"curve", "back-off (dB)", "ACLR (dB)", "EVM (%)", "in-band margin (dB)", "mask margin (dB)"}};
  Table needed = {{"curve", "ACLR floor", "limits", "for ACLR", "for EVM", "for in-band", "for mask"}};
  Table powers = {{"curve", "saturation", "largest", "limited by"}};
  const auto if_any = [](const std::optional<Estimate>& figure) { return figure ? with_interval(*figure) : "-"; };
  for (const PaprCurve& measured : result.curves) {
    if (!measured.amplifier) continue;
    const AmplifierStudy& study = *measured.amplifier;
    for (const OperatingPoint& point : study.points) {
      points.push_back({measured.curve.label, fmt::format("{:g}", point.backoff_db), with_interval(point.aclr_db),
                        with_interval(point.evm_percent), if_any(point.margin_db(Limit::inband)),
                        if_any(point.margin_db(Limit::mask))});
    }
    needed.push_back({measured.curve.label, with_interval(study.floor_aclr_db),
                      fmt::format("{:g} dB, {:g} %", study.aclr_limit_db, study.evm_limit_percent)});
    for (const auto& [limit, backoff_db] : study.required_db) needed.back().push_back(backoff_text(backoff_db));
    powers.push_back({measured.curve.label, two_places(study.power.saturation_dbm), if_any(study.power.dbm),
                      name_of(study.power.limited_by)});
  }
  return titled("Behind the amplifier", points, 1, 2) + titled("Output back-off needed (dB)", needed) +
         titled("Output power (dBm)", powers);
}

std::string single_group_text(const PaprResult& result) {
  std::vector<const PaprCurve*> single;
  for (const PaprCurve& measured : result.curves) {
    const Setup& setup = measured.curve.setup;
    if (!setup.mimo.is_used() && sends_one_group(setup.signal)) single.push_back(&measured);
  }
  if (single.empty()) return "";
  const std::string first = printable(single.front()->curve.label);
  const std::string which = single.size() == result.curves.size() ? "Each curve"
                            : single.size() == 1
                                ? fmt::format("'{}'", first)
                                : fmt::format("Each of {} curves, such as '{}',", single.size(), first);
  return wrapped(which +
                 " measures one sequence group, not the whole set. For the set, add --set signal.group=random.");
}

}  // namespace

std::string papr_text(const PaprResult& result) {
  return symbols_text(result) + window_text(result) + imbalance_text(result) + amplifier_text(result) +
         wrapped(
             "[a, b] is a 95 % interval, left out where it is narrower than the last digit. ? needs more trials. count "
             "is the number of symbols, and CM their cubic metric.") +
         single_group_text(result);
}

}  // namespace pucchsim
