#include "sim/scenario/keys/tap_file.h"

#include <fmt/core.h>

#include <map>
#include <nlohmann/json.hpp>
#include <sstream>

#include "dsp/complex.h"
#include "text/files.h"
#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim {
namespace {

constexpr double kNormalised = 0;

std::vector<std::string> tap_cells(const std::string& line, char separator) {
  std::vector<std::string> cells = split_quoted(plain_signs(line), separator);
  for (std::string& cell : cells) cell = std::string(trim(cell));
  if (separator == ' ') std::erase(cells, "");
  return cells;
}

/// What a heading says besides its subject: "Relative power in [dB]" gives "db". None if it has another subject.
std::optional<std::string> unit_in(const std::string& heading, const std::vector<std::string>& subjects) {
  std::string rest = fold_name(heading);
  std::erase_if(rest, [](char c) { return std::string_view("#%[]().").find(c) != std::string_view::npos; });
  for (const std::string& subject : subjects) {
    const size_t at = rest.find(subject);
    if (at == std::string::npos) continue;
    rest.erase(at, subject.size());
    for (const std::string_view filler : {"relative", "average", "excess", "mean", "path", "tap", "in"}) {
      if (rest.starts_with(filler)) rest.erase(0, filler.size());
    }
    return rest;
  }
  return std::nullopt;
}

/// Nanoseconds for each unit, or kNormalised.
std::optional<double> delay_scale(const std::string& unit) {
  static const std::map<std::string, double> kScales = {{"ns", 1},
                                                        {"us", 1e3},
                                                        {"\u00B5s", 1e3},
                                                        {"\u03BCs", 1e3},
                                                        {"ms", 1e6},
                                                        {"s", 1e9},
                                                        {"sec", 1e9},
                                                        {"seconds", 1e9},
                                                        {"normalised", kNormalised},
                                                        {"normalized", kNormalised}};
  return kScales.contains(unit) ? std::optional(kScales.at(unit)) : std::nullopt;
}

struct TapColumns {
  char separator = ',';
  size_t count = 0;
  size_t delay = 0;
  size_t power = 0;
  double ns_per_unit = 1;
  bool in_db = true;
  std::optional<size_t> fading;
};

/// None unless the line has one heading for the delays and one for the powers, each with its unit.
std::optional<TapColumns> tap_columns(const std::string& line, char separator) {
  const std::vector<std::string> headings = tap_cells(line.substr(line.starts_with('#') ? 1 : 0), separator);
  TapColumns columns{separator, headings.size()};
  int delays = 0;
  int powers = 0;
  for (size_t c = 0; c < headings.size(); ++c) {
    // The s of "delays" is a plural, and that of "delay_s" a unit.
    const bool plural = headings[c].find("ays") != std::string::npos || headings[c].find("AYS") != std::string::npos;
    if (const auto scale = delay_scale(unit_in(headings[c], {plural ? "delays" : "delay"}).value_or(""))) {
      std::tie(columns.delay, columns.ns_per_unit) = std::pair(c, *scale);
      ++delays;
    }
    const std::string power_unit = unit_in(headings[c], {"powers", "power"}).value_or("");
    if (power_unit == "db" || power_unit == "linear" || unit_in(headings[c], {"gains", "gain"}) == "db") {
      std::tie(columns.power, columns.in_db) = std::pair(c, power_unit != "linear");
      ++powers;
    }
    if (unit_in(headings[c], {"fading", "distribution", "type"})) columns.fading = c;
  }
  return delays == 1 && powers == 1 ? std::optional(columns) : std::nullopt;
}

/// The ray may be marked in any column. One that is headed as the fading must hold nothing that we would pass over.
bool is_los_row(const std::vector<std::string>& cells, const TapColumns& columns) {
  for (size_t c = 0; c < cells.size(); ++c) {
    const std::string word = fold_name(cells[c]);
    if (word == "los" || word == "lospath" || word == "lineofsight" || word == "specular") return true;
    if (word.starts_with("ric") || (c == columns.fading && !word.empty() && word != "rayleigh" && word != "nlos")) {
      throw InputError(
          fmt::format("'{}' is not rayleigh or los; a Rician tap is a row of each", cells[c].substr(0, 60)));
    }
  }
  return false;
}

/// A spreadsheet's error value starts like a comment: #N/A, #DIV/0!, the German #NV, or ### in a narrow column.
bool is_tap_comment(const std::vector<std::string>& cells, const TapColumns& columns) {
  const std::string& first = cells.front();
  const auto is_of_a_remark = [](unsigned char c) { return std::islower(c) != 0 || c == ' '; };
  if (first.size() < 3 || std::ranges::any_of(first, is_of_a_remark)) return true;
  const bool is_word = std::isupper(static_cast<unsigned char>(first[1])) != 0 || (first[1] & 0x80) != 0;
  const bool is_marked = first.find_first_of("/!?") != std::string::npos;
  const bool stands_for_number = cells.size() == columns.count && (columns.delay == 0 || columns.power == 0);
  return !(is_word && is_marked) &&
         !((is_word || first.find_first_not_of('#') == std::string::npos) && stands_for_number);
}

/// Whether the mark may group thousands, as in 1,200 and 1.200. In 0,200 and 1.25 it cannot.
bool may_group_thousands(const std::string& cell, char mark) {
  const size_t at = cell.find(mark);
  return at != std::string::npos && at + 4 == cell.size() && parse_number(cell.substr(0, at)).value_or(0) != 0 &&
         cell.find_first_not_of("0123456789", at + 1) == std::string::npos;
}

struct TapRow {
  int line = 0;
  std::vector<std::string> cells;
};

/// Whether 1.200 may mean 1200: beside decimal commas, or in nanoseconds between the semicolons that go with them.
bool points_may_group(const std::vector<TapRow>& rows, const TapColumns& columns) {
  const auto is_decimal = [&](char mark) {
    return std::ranges::any_of(rows, [&](const TapRow& row) {
      return std::ranges::any_of(std::array{columns.delay, columns.power}, [&](size_t c) {
        return c < row.cells.size() && row.cells[c].find(mark) != std::string::npos &&
               !may_group_thousands(row.cells[c], mark);
      });
    });
  };
  return is_decimal(',') || (columns.separator == ';' && columns.ns_per_unit == 1 && !is_decimal('.'));
}

/// Throws the problem as an InputError without its place.
void add_tap(const std::vector<std::string>& cells, const TapColumns& columns, bool points_are_unsure, Json& taps) {
  const auto is_filled = [](const std::string& cell) { return !cell.empty(); };
  if (cells.size() > columns.count && std::any_of(cells.begin() + columns.count, cells.end(), is_filled)) {
    throw InputError(fmt::format("{} cells stand under {} headings", cells.size(), columns.count));
  }
  const auto number = [&](size_t column) {
    std::string cell = column < cells.size() ? cells[column] : "";
    if (points_are_unsure && may_group_thousands(cell, '.')) {
      throw InputError(
          fmt::format("is '{}' {:g} or {:g}? Write it without a thousands separator, or with more or fewer decimals",
                      cell.substr(0, 60), 1e3 * parse_number(cell).value_or(0), parse_number(cell).value_or(0)));
    }
    if (cell.starts_with('#'))
      throw InputError(fmt::format("'{}' is a spreadsheet's error value, not a number", cell.substr(0, 60)));
    if (!may_group_thousands(cell, ',')) std::ranges::replace(cell, ',', '.');
    if (const std::optional<double> value = parse_number(cell)) return *value;
    throw InputError(fmt::format("'{}' is not a number; write it with a decimal point", cell.substr(0, 60)));
  };
  const bool normalised = columns.ns_per_unit == kNormalised;
  const double delay = number(columns.delay) * (normalised ? 1 : columns.ns_per_unit);
  const double power = number(columns.power);
  if (delay < 0 || delay > 1e6) throw InputError("a delay must lie between 0 and 1 ms");
  if (!columns.in_db && power <= 0) throw InputError("a linear power must be above 0");
  const double power_db = columns.in_db ? power : to_db(power);
  if (is_los_row(cells, columns)) {
    if (delay != 0 || taps.contains("los_db")) throw InputError("there can be one line-of-sight ray, at delay 0");
    taps["los_db"] = power_db;
    return;
  }
  taps[normalised ? "normalised_delays" : "delays_ns"].push_back(std::round(delay * 1e9) / 1e9);
  taps["powers_db"].push_back(power_db);
}

}  // namespace

Json read_tap_file(const std::filesystem::path& file) {
  constexpr int kLargestMib = 2;
  std::istringstream lines(read_text(file, kLargestMib));
  std::optional<TapColumns> columns;
  std::vector<TapRow> rows;
  int number = 0;
  for (std::string line; std::getline(lines, line);) {
    ++number;
    if (!columns) {
      for (const char separator : {'\t', ';', ',', '|', ' '}) {
        if (!columns) columns = tap_columns(line, separator);
      }
    } else if (trim(line).find_first_not_of(",;\t\"|-: ") != std::string_view::npos) {
      std::vector<std::string> cells = tap_cells(line, columns->separator);
      if (!trim(line).starts_with('#') || !is_tap_comment(cells, *columns)) rows.push_back({number, std::move(cells)});
    }
  }
  if (!columns) {
    throw InputError(file.string() +
                     ": it needs a line of headings with the units: one of delay_ns, delay_us, delay_s and "
                     "normalised_delay, and power_db or power_linear");
  }
  Json taps = Json::object();
  const bool points_are_unsure = points_may_group(rows, *columns);
  for (const TapRow& row : rows) {
    try {
      add_tap(row.cells, *columns, points_are_unsure, taps);
    } catch (const InputError& error) {
      throw InputError(fmt::format("{}:{}: {}", file.string(), row.line, error.what()));
    }
  }
  if (!taps.contains("powers_db")) throw InputError(file.string() + ": it has no Rayleigh tap");
  return taps;
}

}  // namespace pucchsim
