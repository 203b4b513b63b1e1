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
  return {std::to_string(row),
          (field("/slots") > 1 ? plain("/slots") + "x" : "") + plain("/symbols"),
          plain("/prbs"),
          plain("/uci_bits"),
          plain("/additional_dmrs"),
          plain("/rx_antennas"),
          plain("/scs_khz"),
          plain("/bandwidth_mhz"),
          fixed("/limit_db", 1),
          fixed("/required_snr_db/value", 2),
          fixed("/margin_db", 2),
          fixed("/dtx_to_ack/value", 4),
          point["passed"] ? "pass" : "FAIL"};
}

}  // namespace

std::string conformance_text(const Json& report) {
  std::vector<std::pair<std::string, Table>> tables;  // under their titles
  int row = 0;
  int passed = 0;
  std::string reasons;
  for (const Json& point : report["points"]) {
    const std::string name = point["table"];
    const std::string title =
        fmt::format("Table {}: format {}, {}", name, point["format"].dump(), point["metric"].get<std::string>());
    if (tables.empty() || tables.back().first != title) {
      tables.emplace_back(title, parse_plain_csv("row,sym,PRB,bits,DMRS,rx,kHz,MHz,limit,needed,margin,DTX,result"));
    }
    tables.back().second.push_back(requirement_cells(point, ++row));
    passed += point["passed"] ? 1 : 0;
    for (const std::string reason : point["reasons"])
      reasons += wrapped(fmt::format("row {}, table {}: {}", row, name, reason));
  }
  if (report.contains("left_out")) reasons += wrapped(report["left_out"].get<std::string>());
  std::string text;
  for (const auto& [title, table] : tables) text += fmt::format("{}\n{}\n", title, fitted_text(table, 0));
  text += wrapped(
      "sym: symbols, or slots x symbols. DMRS: additional DMRS. rx: antennas. kHz: subcarrier spacing. MHz: bandwidth. "
      "limit, needed and margin: the SNR that TS 38.104 allows, the one that is needed here, and their difference, in "
      "dB. DTX: the rate of DTX to ACK. A - does not apply, or lies outside the simulated SNRs.");
  return fmt::format("{}\n{}conformance: {} passed, {} failed\n", text, reasons, passed, row - passed);
}

}  // namespace pucchsim
