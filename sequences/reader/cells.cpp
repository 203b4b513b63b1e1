#include "sequences/reader/cells.h"

#include <algorithm>

#include "text/words.h"

namespace pucchsim::reader {
namespace {

bool ends_with_unit(std::string_view text) {
  return !text.empty() && is_among(text.back(), "ijIJ");
}

std::optional<double> parse_real(std::string text) {
  // A comma that survived the splitting is a decimal one, if it has a digit on both sides.
  if (const size_t comma = text.find(','); comma != std::string::npos && comma > 0 && comma + 1 < text.size()) {
    text[comma] = '.';
  }
  return parse_number(text);
}

std::optional<Complex> parse_complex(std::string text) {
  text.pop_back();
  if (text.ends_with('*')) text.pop_back();
  if (const size_t both = text.find("+-"); both != std::string::npos) text.erase(both, 1);  // older NumPy
  size_t sign = text.find_last_of("+-");
  if (sign != std::string::npos && sign > 1 && (text[sign - 1] == 'e' || text[sign - 1] == 'E')) {
    sign = text.find_last_of("+-", sign - 1);
  }
  if (sign == std::string::npos) sign = 0;
  std::string imaginary = text.substr(sign);
  if (imaginary.empty() || imaginary == "+" || imaginary == "-") imaginary += '1';
  const std::optional<double> re = sign == 0 ? 0 : parse_real(text.substr(0, sign));
  const std::optional<double> im = parse_real(imaginary);
  return re && im ? std::optional(Complex(*re, *im)) : std::nullopt;
}

/// At blanks, except those inside MATLAB's "1.0 - 2.0i".
std::vector<Cell> split_at_blanks(std::string_view text) {
  const std::vector<std::string> words = split_quoted(text, ' ');
  std::vector<Cell> cells;
  for (size_t i = 0; i < words.size(); ++i) {
    std::string word = words[i];
    if (i + 2 < words.size() && (words[i + 1] == "+" || words[i + 1] == "-") && ends_with_unit(words[i + 2])) {
      word += words[i + 1] + words[i + 2];
      i += 2;
    } else if (i + 1 < words.size() && words[i + 1].starts_with('+') && ends_with_unit(words[i + 1]) &&
               words[i + 1].size() > 2 && !ends_with_unit(word)) {
      word += words[++i];
    }
    if (!word.empty()) cells.push_back(parse_cell(word));
  }
  return cells;
}

/// The numbers in one cell: between blanks, or between commas if they are too many to be marks of thousands.
std::vector<Cell> split_list(std::string text, bool commas) {
  if (commas && (text.find(", ") != std::string::npos || std::ranges::count(text, ',') >= 5)) {
    std::ranges::replace(text, ',', ' ');
  }
  return split_at_blanks(text);
}

bool stands_for_number(const Cell& cell) {
  constexpr std::string_view kWords[] = {"nan", "inf", "na", "null", "zc", "pn"};
  const bool damaged_bits = !cell.value && !bit_string(cell).empty() && cell.text.find_first_of("01'") == 0;
  return cell.value || damaged_bits || (cell.text.size() > 2 && cell.text[0] == '#' && cell.text[1] != ' ') ||
         std::ranges::count(kWords, fold_name(cell.text)) > 0;
}

int count_text(const std::vector<Cell>& cells) {
  return static_cast<int>(
      std::ranges::count_if(cells, [](const Cell& cell) { return !cell.text.empty() && !stands_for_number(cell); }));
}

}  // namespace

bool is_one_of(std::string_view name, std::initializer_list<std::string_view> names) {
  return std::ranges::count(names, name) > 0;
}

std::string_view take_line(std::string_view& text) {
  const std::string_view line = text.substr(0, text.find('\n'));
  text.remove_prefix(std::min(line.size() + 1, text.size()));
  return line;
}

Cell parse_cell(std::string_view text) {
  Cell cell{std::string(trim(text))};
  std::string number = cell.text;
  if (number.starts_with('\'')) std::erase(number, '\'');  // a spreadsheet's mark for text, or Python's quotes
  if (number.size() > 2 && number.front() == '(' && number.back() == ')') {
    number = number.substr(1, number.size() - 2);
    if (!ends_with_unit(number)) return cell;  // "(3)" is -3 to a spreadsheet
  }
  if (!ends_with_unit(number)) {
    cell.value = parse_real(number);
  } else if (const size_t blank = number.find(' ');
             blank == std::string::npos || number.find_first_of("+-", blank) == number.find_first_not_of(' ', blank)) {
    std::erase(number, ' ');
    cell.value = parse_complex(number);
    cell.has_imaginary_unit = cell.value.has_value();
  }
  return cell;
}

std::vector<Cell> split_cells(std::string_view line, char delimiter) {
  if (delimiter == ' ') return split_at_blanks(line);
  std::vector<Cell> cells;
  for (const std::string& piece : split_quoted(line, delimiter)) {
    Cell cell = parse_cell(piece);

    const std::vector<Cell> parts = cell.value ? std::vector<Cell>() : split_list(piece, is_among(delimiter, "\t,"));
    if (parts.size() > 1 && std::ranges::all_of(parts, [](const Cell& part) { return part.value.has_value(); })) {
      cells.insert(cells.end(), parts.begin(), parts.end());
    } else {
      cells.push_back(std::move(cell));
    }
  }
  while (!cells.empty() && cells.back().text.empty()) cells.pop_back();
  cells.shrink_to_fit();
  return cells;
}

bool is_data(const std::vector<Cell>& cells) {
  const auto numbers = std::ranges::count_if(cells, stands_for_number);
  return numbers >= 2 && numbers > count_text(cells);
}

bool is_narrow_data(const std::vector<Cell>& cells) {
  const auto has_bits = [](const Cell& cell) { return !bit_string(cell).empty(); };
  return std::ranges::any_of(cells, has_bits) ||
         (count_text(cells) == 0 && std::ranges::any_of(cells, stands_for_number));
}

std::string_view bit_string(const Cell& cell) {
  std::string_view digits = cell.text;
  if (digits.size() < 6) return {};
  if (digits.starts_with('\'')) digits = digits.substr(1, digits.size() - (digits.ends_with('\'') ? 2 : 1));
  if (digits.starts_with("0b")) digits.remove_prefix(2);
  const size_t others = digits.size() - std::ranges::count_if(digits, [](char c) { return c == '0' || c == '1'; });
  const bool plain = digits.find_first_of(".,+-_/: ") == std::string_view::npos;
  return digits.size() >= 6 && 6 * others <= digits.size() && plain ? digits : std::string_view();
}

char detect_delimiter(const std::vector<std::string_view>& lines) {
  // The comma comes last, so that a tie makes it a decimal comma.
  char best = ',';
  std::pair<int, int> best_score;
  for (const char delimiter : {'\t', ';', '|', ' ', ','}) {
    std::pair<int, int> score;
    for (const std::string_view line : lines) {
      if (line.find(delimiter) == std::string_view::npos) continue;
      const std::vector<Cell> cells = split_cells(line, delimiter);
      if (is_data(cells)) score = {score.first + 1, score.second - count_text(cells)};
    }
    if (score > best_score) {
      best = delimiter;
      best_score = score;
    }
  }
  return best;
}

}  // namespace pucchsim::reader
