#include "sequences/reader/recognise.h"

#include <fmt/core.h>

#include <algorithm>
#include <set>

#include "sequences/envelope.h"

namespace pucchsim::reader {
namespace {

bool has_all(Alphabet alphabet, const std::set<int>& values) {
  return std::ranges::all_of(values, [&](int value) { return is_symbol(alphabet, value); });
}

/// Whether the alphabet gives the printed PAPR of the first rows, unshaped or under the shaping of the RAN1 studies.
bool explains_papr(const std::vector<double>& printed, Alphabet alphabet, const std::vector<Symbols>& rows) {
  constexpr double kToleranceDb = 0.02;
  constexpr size_t kLeastRows = 2;
  constexpr size_t kMostRows = 30;
  const auto agrees_under = [&](double fdss) {
    for (size_t r = 0; r < std::min(rows.size(), kMostRows); ++r) {
      const ComplexVector sequence = modulate(alphabet, rows[r], static_cast<int>(rows[r].size()));
      if (std::abs(measure_envelope(sequence, fdss).papr_db - printed[r]) > kToleranceDb) return false;
    }
    return true;
  };
  return rows.size() >= kLeastRows && printed.size() >= std::min(rows.size(), kMostRows) &&
         (agrees_under(0) || agrees_under(0.28));
}

std::optional<Alphabet> by_printed_papr(const std::vector<double>& printed, const std::vector<Symbols>& rows,
                                        const std::set<int>& values) {
  std::vector<Alphabet> fitting;
  for (const std::string& name : alphabet_names()) {
    const Alphabet alphabet = parse_alphabet(name);
    if (has_all(alphabet, values) && explains_papr(printed, alphabet, rows)) fitting.push_back(alphabet);
  }
  return fitting.size() == 1 ? std::optional(fitting[0]) : std::nullopt;
}

std::optional<Alphabet> by_values(const std::set<int>& values, size_t elements) {
  constexpr Alphabet kQpsk{Alphabet::qpsk, 4};
  if (has_all(kQpsk, values) && *values.begin() < 0 && (values.contains(3) || values.contains(-3))) return kQpsk;
  // If every value below M occurs, the next usual order, at least 4/3 M, would have shown itself in this many elements
  // with probability 1 - 1e-6. Values 0 to 3 stay open: they may be phases or Gray labels.
  constexpr size_t kEnoughElements = 48;
  for (const int order : {8, 12, 16}) {
    const Alphabet psk{Alphabet::psk, order};
    if (values.size() == order && has_all(psk, values) && elements >= kEnoughElements) return psk;
  }
  return std::nullopt;
}

std::string readings_of(const std::set<int>& values) {
  if (has_all({Alphabet::psk, 2}, values)) return "bits may be pi2bpsk (as in NR), pi2bpsk-1d or bpsk";
  const std::string range = fmt::format("the values from {} to {}", *values.begin(), *values.rbegin());
  if (values == std::set{-1, 1}) return "+1 and -1 may be the bits of pi2bpsk (as in NR), pi2bpsk-1d or bpsk, or qpsk";
  if (*values.begin() >= 0) {
    return fmt::format("{} may be phases 2 pi a / M of pskM with any M from {}", range, *values.rbegin() + 1);
  }
  if (has_all({Alphabet::qpsk, 4}, values)) return range + " may be phases pi phi / 4 of qpsk, or complex elements";
  if (has_all({Alphabet::psk8_time, 8}, values)) return range + " fit psk8-time, but may as well be a spectrum";
  return range +
         " fit none: qpsk has -3, -1, 1 and 3, and pskM has 0 to M - 1. They may be degrees, or real and imaginary "
         "parts, in turn (FILE:iq) or in two tables (FILE:RE+IM)";
}

/// Points at the cell that keeps a table from being QPSK or bits, where all but a few cells are.
void report_stray_value(const Sheet& sheet, const Elements& elements, const std::vector<Symbols>& rows) {
  for (const Alphabet alphabet : {Alphabet{Alphabet::qpsk, 4}, Alphabet{Alphabet::pi2bpsk, 2}}) {
    std::vector<std::pair<int, int>> strays;
    for (size_t r = 0; r < rows.size(); ++r) {
      for (size_t k = 0; k < rows[r].size(); ++k) {
        if (!is_symbol(alphabet, rows[r][k])) strays.emplace_back(elements.rows[r][k].line, rows[r][k]);
      }
    }
    if (strays.empty() || 50 * strays.size() > rows.size() * rows[0].size()) continue;
    sheet.fail(strays[0].first, fmt::format("{} is out of place in a table of {}; correct it, or name the alphabet in "
                                            "a line such as '# alphabet: psk12'",
                                            strays[0].second, alphabet.order == 2 ? "0 and 1" : "-3, -1, 1 and 3"));
  }
}

}  // namespace

const SymbolTable* matching_table(const std::vector<Symbols>& rows) {
  constexpr size_t kLeastSymbols = 24;
  for (const SymbolTable& table : builtin_tables()) {
    const size_t symbols = rows.size() * (table.alphabet.kind == Alphabet::pn ? 2 : table.length);
    if (symbols >= kLeastSymbols && rows.size() <= table.rows.size() &&
        std::equal(rows.begin(), rows.end(), table.rows.begin())) {
      return &table;
    }
  }
  return nullptr;
}

Alphabet recognise_alphabet(const Sheet& sheet, const Elements& elements, const std::vector<Symbols>& rows) {
  if (const SymbolTable* table = matching_table(rows)) return table->alphabet;
  std::set<int> values;
  for (const Symbols& row : rows) values.insert(row.begin(), row.end());
  std::optional<Alphabet> alphabet = by_printed_papr(elements.papr_db, rows, values);
  if (!alphabet) alphabet = by_values(values, rows.size() * rows[0].size());
  if (alphabet) return *alphabet;
  report_stray_value(sheet, elements, rows);
  sheet.fail(0, fmt::format("which alphabet is this? {}. Name it in a first line '# alphabet: NAME', with --alphabet, "
                            "or as {{file: ..., alphabet: NAME}} in a scenario",
                            readings_of(values)));
}

}  // namespace pucchsim::reader
