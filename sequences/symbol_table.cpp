#include "sequences/symbol_table.h"

#include <fmt/core.h>

#include <algorithm>
#include <bit>
#include <set>

#include "sequences/envelope.h"
#include "sequences/generators.h"
#include "text/table.h"
#include "text/words.h"

namespace pucchsim {
namespace {

constexpr std::pair<std::string_view, std::string_view> kTableTexts[] = {
#include "sequences/tables.inc"
};

int bits_to_choose_from(int count) {
  return std::bit_width(static_cast<unsigned>(std::max(count, 1) - 1));
}

/// As the PN study counts: a state takes whole bytes; root 1 and the mirror P - u of a stored root take nothing.
int pn_storage_bits(const SymbolTable& table) {
  const int prime = prime_below(table.length);
  std::set<int> roots;
  int states = 0;
  int state_bytes = 0;
  for (const Symbols& row : table.rows) {
    if (row[0] == kPnRow) {
      ++states;
      state_bytes = std::max(state_bytes, (bits_to_choose_from(row[1] + 1) + 7) / 8);
    } else {
      roots.insert(std::min(row[1], prime - row[1]));
    }
  }
  roots.erase(1);
  return states * 8 * state_bytes + static_cast<int>(roots.size()) * bits_to_choose_from((prime - 1) / 2 - 1);
}

/// The value of the line "# key: value".
std::string setting(std::string_view text, std::string_view key) {
  const std::string prefix = fmt::format("# {}: ", key);
  const size_t start = text.find(prefix) + prefix.size();
  return std::string(text.substr(start, text.find('\n', start) - start));
}

/// The compiled-in tables all have the layout of table_file_text, so they need none of the file reader's inference.
SymbolTable parse_builtin(std::string_view name, std::string_view text) {
  SymbolTable table{std::string(name), setting(text, "origin"), parse_alphabet(setting(text, "alphabet"))};
  const Table cells = parse_plain_csv(text);
  const bool pn = table.alphabet.kind == Alphabet::pn;
  const auto is_element = [](const std::string& heading) { return heading != "index" && !heading.ends_with("_db"); };
  const int columns = static_cast<int>(std::ranges::count_if(cells[0], is_element));
  table.length = pn ? std::stoi(setting(text, "length")) : columns;
  for (size_t r = 1; r < cells.size(); ++r) {
    Symbols& row = table.rows.emplace_back();
    if (pn) row.push_back(cells[r][1] == "pn" ? kPnRow : kZadoffChuRow);
    for (int c = pn ? 2 : 1; c <= columns; ++c) row.push_back(std::stoi(cells[r][c]));
  }
  return table;
}

std::string element_headings(const SymbolTable& table) {
  const Alphabet::Kind kind = table.alphabet.kind;
  if (kind == Alphabet::pn) return ",kind,root_or_state";
  const char* stem = kind == Alphabet::psk ? "a" : table.alphabet.order == 2 ? "b" : "phi";
  std::string headings;
  for (int k = 0; k < table.length; ++k) headings += fmt::format(",{}{}", stem, k);
  return headings;
}

std::string element_cells(Alphabet alphabet, const Symbols& row) {
  if (alphabet.kind == Alphabet::pn) return fmt::format(",{},{}", row[0] == kPnRow ? "pn" : "zc", row[1]);
  std::string cells;
  for (const int symbol : row) cells += fmt::format(",{}", symbol);
  return cells;
}

}  // namespace

SequenceSet to_set(const SymbolTable& table) {
  SequenceSet set{table.name, name_of(table.alphabet), table.origin};
  for (const Symbols& row : table.rows) set.rows.push_back(modulate(table.alphabet, row, table.length));
  set.storage_bits = table.alphabet.kind == Alphabet::pn
                         ? pn_storage_bits(table)
                         : set.size() * table.length * bits_to_choose_from(table.alphabet.order);
  return set;
}

const std::vector<SymbolTable>& builtin_tables() {
  static const std::vector<SymbolTable> tables = [] {
    std::vector<SymbolTable> parsed;
    for (const auto& [name, text] : kTableTexts) parsed.push_back(parse_builtin(name, text));
    return parsed;
  }();
  return tables;
}

const SymbolTable* find_table(std::string_view name) {
  const auto found = std::ranges::find(builtin_tables(), name, &SymbolTable::name);
  return found == builtin_tables().end() ? nullptr : &*found;
}

std::string table_file_text(const SymbolTable& table, double fdss) {
  std::string text =
      fmt::format("# alphabet: {}\n# length: {}\n# origin: {}\nindex{},papr_db,cm_db\n", name_of(table.alphabet),
                  table.length, printable(table.origin), element_headings(table));
  for (size_t r = 0; r < table.rows.size(); ++r) {
    const Envelope envelope = measure_envelope(modulate(table.alphabet, table.rows[r], table.length), fdss);
    text += fmt::format("{}{},{:.4f},{:.4f}\n", r, element_cells(table.alphabet, table.rows[r]), envelope.papr_db,
                        envelope.cm_db);
  }
  return text;
}

}  // namespace pucchsim
