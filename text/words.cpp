#include "text/words.h"

#include <algorithm>
#include <cctype>
#include <charconv>
#include <cmath>
#include <numeric>

namespace pucchsim {
namespace {

constexpr std::string_view kWideSpaces[] = {"\u00A0", "\u202F", "\u2009", "\u200B"};
constexpr std::string_view kDashes[] = {"\u2212", "\u2010", "\u2011", "\u2012", "\u2013", "\u2014"};

bool is_digit(char c) {
  return c >= '0' && c <= '9';
}

void replace_all(std::string& text, std::string_view from, char to) {
  std::string replaced;
  size_t done = 0;
  for (size_t at = text.find(from); at != std::string::npos; at = text.find(from, done)) {
    replaced.append(text, done, at - done) += to;
    done = at + from.size();
  }
  if (done > 0) text = replaced.append(text, done);
}

/// Levenshtein distance.
size_t edit_distance(const std::string& a, const std::string& b) {
  std::vector<size_t> row(b.size() + 1);
  std::iota(row.begin(), row.end(), 0);
  for (const char letter : a) {
    size_t diagonal = row[0]++;
    for (size_t j = 1; j <= b.size(); ++j) {
      const size_t best = std::min({row[j] + 1, row[j - 1] + 1, diagonal + (letter != b[j - 1])});
      diagonal = row[j];
      row[j] = best;
    }
  }
  return row.back();
}

/// Without the underscores between digits and the leading plus, which from_chars does not know.
std::string bare_number(std::string_view text) {
  const std::string typed = plain_signs(trim(text));
  std::string digits;
  for (size_t i = 0; i < typed.size(); ++i) {
    const bool grouping = typed[i] == '_' && i > 0 && is_digit(typed[i - 1]) && is_digit(typed[i + 1]);
    const bool leading_plus = i == 0 && typed[i] == '+' && typed[i + 1] != '-';
    if (!grouping && !leading_plus) digits += typed[i];
  }
  return digits;
}

}  // namespace

std::string_view trim(std::string_view text) {
  for (size_t before = 0; before != text.size();) {
    before = text.size();
    while (!text.empty() && std::isspace(static_cast<unsigned char>(text.front()))) text.remove_prefix(1);
    while (!text.empty() && std::isspace(static_cast<unsigned char>(text.back()))) text.remove_suffix(1);
    for (const std::string_view space : kWideSpaces) {
      if (text.starts_with(space)) text.remove_prefix(space.size());
      if (text.ends_with(space)) text.remove_suffix(space.size());
    }
  }
  return text;
}

std::vector<std::string> split(std::string_view text, char separator) {
  std::vector<std::string> pieces;
  while (true) {
    const size_t end = text.find(separator);
    pieces.emplace_back(trim(text.substr(0, end)));
    if (end == std::string_view::npos) return pieces;
    text.remove_prefix(end + 1);
  }
}

std::vector<std::string> split_quoted(std::string_view line, char delimiter) {
  std::vector<std::string> pieces(1);
  bool quoted = false;
  for (const char c : line) {
    if (c == '"') {
      quoted = !quoted;
    } else if (!quoted && (c == delimiter || (delimiter == ' ' && c == '\t'))) {
      if (delimiter != ' ' || !pieces.back().empty()) pieces.emplace_back();
    } else {
      pieces.back() += c;
    }
  }
  return pieces;
}

std::string join(const std::vector<std::string>& pieces, std::string_view separator) {
  std::string text;
  for (size_t i = 0; i < pieces.size(); ++i) text.append(i > 0 ? separator : "").append(pieces[i]);
  return text;
}

std::string fold_name(std::string_view name) {
  std::string folded;
  for (const char c : plain_signs(name)) {
    if (c != '-' && c != '_' && c != ' ' && c != '/') folded += std::tolower(static_cast<unsigned char>(c));
  }
  return folded;
}

std::optional<std::string> nearest_name(std::string_view name, const std::vector<std::string>& candidates) {
  const std::string folded = fold_name(name.substr(0, 100));
  std::optional<std::string> nearest;
  size_t least = 2 * std::max<size_t>(2, folded.size() / 3) + 1;
  for (const std::string& candidate : candidates) {
    const std::string other = fold_name(candidate);
    // A name that lacks its unit or its prefix ("doppler", "antennas") counts as one and a half edits away.
    const bool part = std::min(folded.size(), other.size()) >= 3 &&
                      (other.find(folded) != std::string::npos || folded.find(other) != std::string::npos);
    const size_t half_edits = std::min<size_t>(2 * edit_distance(folded, other), part ? 3 : SIZE_MAX);
    if (half_edits < least) {
      least = half_edits;
      nearest = candidate;
    }
  }
  return nearest;
}

std::string plain_signs(std::string_view text) {
  std::string plain(text);
  for (const std::string_view dash : kDashes) replace_all(plain, dash, '-');
  for (const std::string_view space : kWideSpaces) replace_all(plain, space, ' ');
  return plain;
}

std::optional<double> parse_number(std::string_view text) {
  const std::string digits = bare_number(text);
  double value = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data(), end, value);
  if (error != std::errc() || stop != end || !std::isfinite(value)) return std::nullopt;
  return value;
}

std::optional<uint64_t> parse_unsigned(std::string_view text) {
  const std::string digits = bare_number(text);
  const bool is_hex = digits.starts_with("0x") || digits.starts_with("0X");
  uint64_t whole = 0;
  const char* end = digits.data() + digits.size();
  const auto [stop, error] = std::from_chars(digits.data() + (is_hex ? 2 : 0), end, whole, is_hex ? 16 : 10);
  if (error == std::errc() && stop == end) return whole;
  const double value = parse_number(text).value_or(-1);
  if (value < 0 || value >= 0x1p53 || value != std::round(value)) return std::nullopt;
  return static_cast<uint64_t>(value);
}

}  // namespace pucchsim
