#include "sequences/reader/likeness.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>
#include <set>

#include "sequences/symbol_table.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

using Numbers = std::vector<ComplexVector>;

struct Match {
  const SymbolTable* table = nullptr;
  bool backwards = false;
  std::vector<int> rows;  ///< of the table, for each of the file's
  bool in_order = true;
  std::vector<std::pair<int, int>> changed;  ///< the file's row, the table's element
};

/// Complex elements may have been rounded to two decimals.
bool differ(Complex a, Complex b) {
  return std::abs(a - b) > 0.05;
}

Numbers numbers_of(const Elements& elements, bool backwards) {
  Numbers numbers;
  for (const std::vector<Element>& row : elements.rows) {
    ComplexVector& values = numbers.emplace_back();
    for (const Element& element : row) values.push_back(element.value);
    if (backwards) std::ranges::reverse(values);
    if (elements.complex && std::isnormal(energy(values))) normalise(values);
  }
  return numbers;
}

Numbers numbers_of(const SymbolTable& table, bool complex) {
  if (complex) return to_set(table).rows;
  Numbers numbers;
  for (const Symbols& row : table.rows) numbers.emplace_back(row.begin(), row.end());
  return numbers;
}

int nearest_row(const ComplexVector& row, const Numbers& known) {
  std::vector<int> distances;
  for (const ComplexVector& other : known) {
    distances.push_back(std::inner_product(row.begin(), row.end(), other.begin(), 0, std::plus(), differ));
  }
  return static_cast<int>(std::ranges::min_element(distances) - distances.begin());
}

/// Whether the cells that agree carry many more bits than it takes to name the order and the changes.
bool is_beyond_chance(const Match& match) {
  const SymbolTable& table = *match.table;
  const size_t cells = match.rows.size() * table.length;
  const double agreeing = (cells - match.changed.size()) * std::log2(table.alphabet.order);
  const double naming =
      match.changed.size() * std::log2(cells) + (match.in_order ? 0 : match.rows.size() * std::log2(table.rows.size()));
  const size_t sources = std::set(match.rows.begin(), match.rows.end()).size();
  return agreeing - naming >= 24 && match.changed.size() <= std::max<size_t>(3, cells / 20) &&
         10 * sources >= 9 * match.rows.size();
}

Match match_rows(const SymbolTable& table, const Numbers& known, const Numbers& numbers, bool search) {
  Match match{&table};
  for (int r = 0; r < numbers.size(); ++r) {
    const int source = match.rows.emplace_back(search ? nearest_row(numbers[r], known) : r);
    match.in_order = match.in_order && source == r;
    for (int k = 0; k < table.length; ++k) {
      if (differ(numbers[r][k], known[source][k])) match.changed.emplace_back(r, k);
    }
  }
  return match;
}

std::string changed_cells(const Sheet& sheet, const Elements& elements, const Match& match) {
  constexpr size_t kMostNamed = 10;
  std::vector<std::string> cells;
  for (const auto& [r, k] : match.changed) {
    if (cells.size() == kMostNamed) break;
    const size_t position = match.backwards ? elements.width() - 1 - k : k;
    const Element& element = elements.rows[r][position];
    cells.push_back(fmt::format("{} {}, column {} (sequence {}, element {})",
                                sheet.source.text.empty() ? "row" : "line", element.line, element.column, r, position));
    if (elements.complex) continue;
    cells.back() += fmt::format(" is {} instead of {}", element.value.real(), match.table->rows[match.rows[r]][k]);
  }
  const size_t count = match.changed.size();
  return fmt::format("{} cell{}: {}{}", count, count == 1 ? "" : "s", join(cells, "; "),
                     count > kMostNamed ? "; and more" : "");
}

std::string in_words(const Sheet& sheet, const Elements& elements, const Match& match) {
  const bool whole = match.rows.size() == match.table->rows.size();
  std::string text = match.table->name;
  if (!whole) text = fmt::format("{}{} rows of {}", match.in_order ? "the first " : "", match.rows.size(), text);
  if (!match.in_order) {
    std::vector<std::string> order;
    for (const int row : match.rows) order.push_back(std::to_string(row));
    const bool repeats = std::set(order.begin(), order.end()).size() < order.size();
    text += fmt::format(", reordered{} (its rows {})", repeats ? " and with a row repeated" : "", join(order, " "));
  }
  if (match.backwards) text += ", with each sequence reversed";
  return match.changed.empty() ? text : text + ", but for " + changed_cells(sheet, elements, match);
}

}  // namespace

std::optional<std::string> likeness(const Sheet& sheet, const Elements& elements) {
  std::optional<Match> best;
  const auto cost = [](const Match& match) {
    return std::tuple(match.changed.size(), match.backwards, !match.in_order, match.table->rows.size());
  };
  for (const SymbolTable& table : builtin_tables()) {
    if (table.alphabet.kind == Alphabet::pn || table.length != elements.width()) continue;
    if (elements.rows.size() > table.rows.size()) continue;
    if (!elements.complex && sheet.choices.alphabet.value_or(table.alphabet) != table.alphabet) continue;
    const Numbers known = numbers_of(table, elements.complex);
    for (const bool backwards : {false, true}) {
      for (const bool search : {false, true}) {
        Match match = match_rows(table, known, numbers_of(elements, backwards), search);
        match.backwards = backwards;
        if (is_beyond_chance(match) && (!best || cost(match) < cost(*best))) best = std::move(match);
      }
    }
  }
  return best ? std::optional(in_words(sheet, elements, *best)) : std::nullopt;
}

}  // namespace pucchsim::reader
