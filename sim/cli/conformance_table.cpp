#include <fmt/core.h>

#include <nlohmann/json.hpp>

#include "sim/cli/tables.h"
#include "text/table.h"

namespace pucchsim {
namespace {

std::vector<std::string> requirement_cells(const Json& point, int row) {
  const auto field = [&](const char* path) { return point.value(Json::json_pointer(path), Json()); };
  const auto plain = [&](const char* path) {
    const Json value = field(path);
    if (value.is_boolean()) return std::string(value.get<bool>() ? "1" : "0");
    return value.is_null() ? "-" : value.is_string() ? value.get<std::string>() : value.dump();
  };
  const auto fixed = [&](const char* path, int decimals) {
    return field(path).is_number() ? fmt::format("{:.{}f}", field(path).get<double>(), decimals) : "-";
  };
  std::vector<std::string> cells = {std::to_string(row)};
  const auto add = [&](const std::vector<std::string>& more) { cells.insert(cells.end(), more.begin(), more.end()); };
  const bool is_pusch = point["format"] == "pusch";
  if (is_pusch) add({plain("/frc").substr(6), plain("/mapping"), plain("/prbs")});
  if (!is_pusch)
    add({(field("/slots") > 1 ? plain("/slots") + "x" : "") + plain("/symbols"), plain("/prbs"), plain("/uci_bits"),
         plain("/additional_dmrs")});
  add({plain("/rx_antennas"), plain("/scs_khz"), plain("/bandwidth_mhz"), fixed("/limit_db", 1),
       fixed("/required_snr_db/value", 2), fixed("/margin_db", 2)});
  if (!is_pusch) add({fixed("/dtx_to_ack/value", 4)});
  add({!point["passed"] ? "FAIL" : field("/feature") == "misprint" ? "-" : "pass"});
  return cells;
}

}  // namespace

std::string conformance_text(const Json& report) {
  std::vector<std::pair<std::string, Table>> tables;  // under their titles
  int row = 0;
  int passed = 0;
  int failed = 0;
  int not_judged = 0;
  bool has_pucch = false;
  bool has_pusch = false;
  std::string reasons;
  for (const Json& point : report["points"]) {
    const std::string name = point["table"];
    const bool is_pusch = point["format"] == "pusch";
    (is_pusch ? has_pusch : has_pucch) = true;
    const std::string title = is_pusch ? fmt::format("Table {}: pusch, {}, throughput {}", name,
                                                     point["waveform"].get<std::string>(), point["target"].dump())
                                       : fmt::format("Table {}: format {}, {}", name, point["format"].dump(),
                                                     point["metric"].get<std::string>());
    if (tables.empty() || tables.back().first != title) {
      tables.emplace_back(
          title, parse_plain_csv(is_pusch ? "row,FRC,mapping,PRB,rx,kHz,MHz,limit,needed,margin,result"
                                          : "row,sym,PRB,bits,DMRS,rx,kHz,MHz,limit,needed,margin,DTX,result"));
    }
    tables.back().second.push_back(requirement_cells(point, ++row));
    const bool is_misprint = point.value("feature", Json()) == "misprint" && point["passed"];
    ++(is_misprint ? not_judged : point["passed"] ? passed : failed);
    if (is_misprint)
      reasons += wrapped(
          fmt::format("row {}, table {}: the limit's sign looks like a misprint, so it is not judged", row, name));
    for (const std::string reason : point["reasons"])
      reasons += wrapped(fmt::format("row {}, table {}: {}", row, name, reason));
  }
  if (report.contains("left_out")) reasons += wrapped(report["left_out"].get<std::string>());
  std::string text;
  for (const auto& [title, table] : tables) text += fmt::format("{}\n{}\n", title, fitted_text(table, 0));
  text += wrapped(fmt::format(
      "{}{}rx: antennas. kHz: subcarrier spacing. MHz: bandwidth. limit, needed and margin: the SNR that TS 38.104 "
      "allows, "
      "the one that is needed here, and their difference, in dB. A - does not apply, or lies outside the simulated "
      "SNRs.",
      has_pucch ? "sym: symbols, or slots x symbols. DMRS: additional DMRS. DTX: the rate of DTX to ACK. " : "",
      has_pusch ? "FRC: the fixed reference channel. " : ""));
  return fmt::format("{}\n{}conformance: {} passed, {} failed{}\n", text, reasons, passed, failed,
                     not_judged > 0 ? fmt::format(", {} not judged", not_judged) : "");
}

}  // namespace pucchsim
