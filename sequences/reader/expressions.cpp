#include "sequences/reader/expressions.h"

#include <algorithm>
#include <charconv>
#include <numbers>

#include "sequences/reader/cells.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

constexpr int kMaxDepth = 40;
constexpr int kMaxOperations = 16;  // in a row; each may walk a whole table

Value number_value(const Token& token, Language language) {
  std::string_view digits = token.text;
  Value value{.line = token.line, .text = token.text};
  const bool hexadecimal = digits.starts_with("0x") || digits.starts_with("0X");
  for (; is_among(digits.back(), hexadecimal ? "uUlL" : "uUlLfFijIJ"); digits.remove_suffix(1)) {
    value.imaginary = value.imaginary || is_among(digits.back(), "ijIJ");
  }
  const bool octal = language == Language::c && digits[0] == '0' && std::ranges::all_of(digits, is_digit);
  std::optional<double> x = parse_number(digits);
  if (hexadecimal || octal || digits.starts_with("0b")) {
    uint64_t whole = 0;
    const char* end = digits.data() + digits.size();
    const auto [stop, error] = std::from_chars(digits.data() + (octal ? 0 : 2), end, whole,
                                               hexadecimal ? 16
                                               : octal     ? 8
                                                           : 2);
    x = stop == end && error == std::errc() ? std::optional<double>(whole) : std::nullopt;
  }
  if (!x) return value;
  value.kind = Value::number;
  value.scalar = value.imaginary ? Complex(0, *x) : Complex(*x);
  return value;
}

Value known_constant(std::string_view name) {
  constexpr std::pair<std::string_view, double> kReal[] = {{"pi", std::numbers::pi},
                                                           {"PI", std::numbers::pi},
                                                           {"M_PI", std::numbers::pi},
                                                           {"M_PI_2", std::numbers::pi / 2},
                                                           {"M_PI_4", std::numbers::pi / 4},
                                                           {"M_SQRT2", std::numbers::sqrt2},
                                                           {"M_SQRT1_2", std::numbers::sqrt2 / 2},
                                                           {"true", 1},
                                                           {"True", 1},
                                                           {"false", 0},
                                                           {"False", 0}};
  for (const auto& [known, x] : kReal) {
    if (known == name) return {.kind = Value::number, .scalar = x};
  }
  if (is_one_of(name, {"i", "j", "I", "_Complex_I"}))
    return {.kind = Value::number, .imaginary = true, .scalar = {0, 1}};
  return {};
}

/// MATLAB joins what stands side by side in square brackets, so [[1 2] [3 4]] is one row, and [[1 2]; [3 4]] two.
void add_matlab_row(Value& matrix, std::vector<Value>& items) {
  Value row{.kind = Value::list, .is_array = true, .line = items[0].line};
  for (Value& item : items) {
    if (!item.doubt.empty()) matrix.doubt = item.doubt;
    if (items.size() == 1 && item.is_matrix()) {
      std::ranges::move(item.items, std::back_inserter(matrix.items));
      return;
    }
    if (item.is_flat()) {
      std::ranges::move(item.items, std::back_inserter(row.items));
    } else {
      if (item.kind == Value::list) matrix.doubt = item.text;
      row.items.push_back(std::move(item));
    }
  }
  matrix.items.push_back(std::move(row));
}

/// {"re": ..., "im": ...}, or {.r = ..., .i = ...} in C.
bool has_named_parts(const Value& value) {
  return value.items.size() == 2 && is_one_of(value.items[0].key, {"r", "re", "real"}) &&
         is_one_of(value.items[1].key, {"i", "im", "imag"});
}

/// Recursive descent over one stretch of tokens: a statement's value, or the inside of a pair of brackets.
class Parser {
 public:
  Parser(const Code& code, const Constants& constants, int at, int end, int depth)
      : code_(code), constants_(constants), at_(at), end_(end), depth_(depth) {}

  int position() const { return at_; }

  Value statement() {
    lines_separate_ = code_.language != Language::c;
    return item();
  }

 private:
  const Token& next() const { return at_ < end_ ? code_[at_] : code_.tokens.back(); }
  bool is_matlab() const { return code_.language == Language::matlab; }
  std::string_view since(int first) const { return code_.span(first, at_); }

  /// In "1 -3" the sign starts a number, unlike in "1 - 3" and in NumPy's "1.  -0.5j".
  bool sign_starts_item() const {
    const Token& operand = code_[at_ + 1];
    if (!next().spaced || operand.spaced) return false;
    const Token& before = code_[at_ - 1];
    const bool after_real = before.kind == Token::number && !is_among(before.text.back(), "ij");
    if (!after_real || operand.kind != Token::number || !is_among(operand.text.back(), "ij")) return true;
    return is_matlab() ||
           (next().is("-") && (operand.text.back() == 'i' || before.text.find('.') == std::string::npos));
  }

  bool at_separator() const {
    const Token& token = next();
    if (token.kind == Token::end || (token.kind == Token::symbol && is_among(token.text[0], ",;)]}"))) return true;
    if (lines_separate_ && token.starts_line) return true;
    // A directive may follow a table, and > ends a printed tensor.
    if (depth_ == 0 && (token.text[0] == '#' || (token.is(">") && code_[at_ + 1].starts_line))) return true;
    if (!blanks_separate_) return false;
    if (token.is("+") || token.is("-")) return sign_starts_item();
    return token.opens() ? token.spaced || !token.is("(")
                         : token.spaced && (token.kind != Token::symbol || token.is("...") || token.text[0] == '#');
  }

  /// An expression up to its separator. If more comes before that, the whole is in doubt.
  Value item() {
    const int first = at_;
    Value value = binary(0);
    const int rest = at_;
    const int doubted = value.kind == Value::list ? rest : first;
    while (!at_separator()) {
      // A table after an operator that is not followed, as in ~[0 1] or (-1).^[0 1], is in doubt rather than unseen.
      if (value.kind != Value::list && is_one_of(code_[at_ - 1].text, {"~", "!", "^", "@"})) {
        value = binary(0);
      } else {
        at_ = code_.after(at_);
      }
    }
    if (at_ == rest) return value;
    return in_doubt(std::move(value), since(doubted));
  }

  char operation_of(int level) const {
    if (next().kind != Token::symbol || at_separator()) return 0;
    const std::string_view text = next().text;
    if (level == 0) return is_one_of(text, {"+", "-"}) ? text[0] : '\0';
    return is_one_of(text, {"*", "/", ".*", "./"}) ? text.back() : '\0';
  }

  Value binary(int level) {
    const int first = at_;
    Value value = level == 0 ? binary(1) : unary();
    for (int count = 0; count < kMaxOperations && operation_of(level) != 0; ++count) {
      const char operation = operation_of(level);
      const int sign = at_++;
      Value right = level == 0 ? binary(1) : unary();
      const std::string_view text = since(value.kind == Value::list ? sign : first);
      value = combine(std::move(value), operation, std::move(right), text);
    }
    return value;
  }

  bool at_cast() const {
    const int close = next().partner;
    if (!next().is("(") || close < at_ + 2 || close + 1 >= end_ || is_matlab()) return false;
    const Token& operand = code_[close + 1];
    return code_[at_ + 1].kind == Token::name && !operand.is(",") &&
           (operand.is("{") || (code_[close - 1].kind == Token::name && is_number_type(code_[close - 1].text)));
  }

  Value unary() {
    const int first = at_;
    bool negative = false;
    for (; next().is("-") || next().is("+") || at_cast(); at_ = code_.after(at_)) negative = negative != next().is("-");
    Value value = postfix();
    if (next().is("**") || (next().is("^") && is_matlab())) {
      ++at_;
      Value exponent = postfix();
      value = combine(std::move(value), '^', std::move(exponent), since(first));
    }
    if (!negative) return value;
    return combine(std::move(value), '*', {.kind = Value::number, .scalar = -1}, since(first));
  }

  Value apply(std::string_view function, std::vector<Value> arguments, int first) const {
    return call(function, std::move(arguments), since(first), is_matlab());
  }

  /// [u] or [u, :] after a whole table, by which a function takes what it is asked for.
  bool at_lookup() const {
    if (depth_ > 0 || !next().is("[") || code_[at_ + 1].kind != Token::name) return false;
    return next().partner == at_ + 2 || (next().partner == at_ + 4 && code_[at_ + 2].is(",") && code_[at_ + 3].is(":"));
  }

  Value postfix() {
    Value value = primary();
    for (int count = 0; count < kMaxOperations && !at_separator(); ++count) {
      if (value.kind == Value::list && at_lookup()) {
        at_ = code_.after(at_);
        continue;
      }
      const int first = at_;
      const bool method = next().is(".") && code_[at_ + 1].kind == Token::name;
      if (!method && !next().is("'") && !next().is(".'")) break;
      const std::string_view name = method ? code_[at_ + 1].text : "T";
      at_ += method ? 2 : 1;
      std::vector<Value> arguments = method && next().is("(") ? group().items : std::vector<Value>();
      arguments.insert(arguments.begin(), std::move(value));
      value = apply(name == "T" ? "transpose" : name, std::move(arguments), first);
      if (!code_[first].is("'")) continue;
      arguments = std::vector<Value>(1);
      arguments[0] = std::move(value);
      value = apply("conj", std::move(arguments), first);
    }
    return value;
  }

  void skip_template_arguments() {
    if (!next().is("<")) return;
    constexpr int kLongest = 60;
    for (int i = at_, depth = 0; i < std::min(end_, at_ + kLongest); ++i) {
      depth += code_[i].is("<") - code_[i].is(">");
      if (depth > 0) continue;
      if (code_[i + 1].opens()) at_ = i + 1;
      return;
    }
  }

  Value named() {
    const int first = at_++;
    while ((next().is(".") || next().is("::")) && at_ + 1 < end_ && code_[at_ + 1].kind == Token::name) at_ += 2;
    const std::string_view name = code_[at_ - 1].text;
    skip_template_arguments();
    if (!at_separator() && next().is("{") && !is_matlab()) return primary();  // a type before its braces
    Value value;
    if (!at_separator() && next().is("(")) {
      std::vector<Value> arguments = group().items;
      value = apply(name, std::move(arguments), first);
      if (value.kind == Value::list) return value;
    } else {
      const auto constant = constants_.find(name);
      value = constant != constants_.end() ? constant->second : known_constant(name);
    }
    value.line = code_[first].line;
    value.text = since(first);
    return value;
  }

  /// Passes a type before braces, as in "new int[][] {".
  void skip_type() {
    constexpr int kLongest = 12;
    int i = at_;
    while (i < std::min(end_, at_ + kLongest) && (code_[i].kind == Token::name || code_[i].is("["))) i = code_.after(i);
    if (i < end_ && i > at_ + 1 && code_[i].is("{") && !code_[i].starts_line && !is_matlab()) at_ = i;
  }

  Value primary() {
    skip_type();
    const Token& token = next();
    if (token.kind == Token::name) return named();
    if (token.opens()) {
      const int first = at_;
      Value value = group();
      const bool wraps = value.items.size() == 1 && value.items[0].key.empty() &&
                         (token.is("(") || (token.is("{") && value.items[0].kind == Value::list));
      if (wraps) return std::move(value.items[0]);
      if (!has_named_parts(value)) return value;
      for (Value& part : value.items) part.is_array = true;
      value = apply("complex", std::move(value.items), first);
      value.key = {};
      return value;
    }
    if (token.kind == Token::end || (token.kind == Token::symbol && is_among(token.text[0], ",;)]}"))) {
      return {.line = token.line};
    }
    ++at_;
    if (token.kind == Token::number) return number_value(token, code_.language);
    if (token.kind != Token::string) return {.line = token.line, .text = token.text};
    return {.kind = Value::string, .line = token.line, .text = token.text.substr(1, token.text.size() - 2)};
  }

  /// "name":, name=, .name = or [3] = before an item.
  std::string_view take_key(bool in_braces) {
    const int first = at_ + (next().is(".") ? 1 : 0);
    const Token& token = code_[first];
    const bool index = token.is("[") && token.partner == first + 2;
    const int mark = index ? first + 3 : first + 1;
    if (mark >= end_ || (token.kind == Token::symbol && !index)) return {};
    if (!code_[mark].is("=") && !(code_[mark].is(":") && in_braces && !is_matlab())) return {};
    at_ = mark + 1;
    if (index) return code_[first + 1].text;
    return token.kind == Token::string ? token.text.substr(1, token.text.size() - 2) : token.text;
  }

  /// NumPy prints a flat array in indented lines, each too full for another element within 75 characters.
  bool is_wrapped_print(int opening) const {
    std::string_view rest = code_.span(opening, code_.after(opening));
    for (std::string_view line = take_line(rest); !rest.empty(); line = take_line(rest)) {
      const size_t items = std::max<size_t>(split_cells(line.substr(0, 80), ' ').size(), 1);
      const size_t with_one_more = line.size() + line.size() / items;
      if (line.size() > 75 || with_one_more < (items > 6 ? 72 : 55) || !rest.starts_with(' ')) return false;
    }
    return true;
  }

  /// Where no language says so, line breaks end rows in a lone pair of brackets, unless commas carry the list on.
  bool lines_end_rows(int opening) const {
    if (is_matlab()) return !code_[opening].is("(");
    if (code_.language != Language::unknown || depth_ > 0) return false;
    for (int i = opening + 2; i < code_[opening].partner; ++i) {
      const Token& before = code_[i - 1];
      if (before.is("[") || before.is("{") || (code_[i].starts_line && (before.is(",") || code_[i].is(","))))
        return false;
    }
    return !is_wrapped_print(opening);
  }

  /// The items between a pair of brackets, as a list, or as a list of rows.
  Value group() {
    const int opening = at_;
    const Token& bracket = code_[opening];
    at_ = code_.after(opening);
    Value all{.line = bracket.line, .opening = opening, .text = since(opening)};
    if (bracket.partner < 0 || depth_ >= kMaxDepth) return all;
    all.kind = Value::list;
    all.is_array = is_matlab();

    Parser inner(code_, constants_, opening + 1, bracket.partner, depth_ + 1);
    inner.lines_separate_ = lines_end_rows(opening);
    inner.blanks_separate_ = !bracket.is("(") && (is_matlab() || !code_.holds(opening, ","));
    const bool concatenates = inner.lines_separate_ && !(is_matlab() && bracket.is("{"));
    std::vector<Value> items;
    const auto end_row = [&] {
      if (items.empty()) return;
      if (concatenates) {
        add_matlab_row(all, items);
      } else {
        all.items.push_back({.kind = Value::list, .line = items[0].line});
        all.items.back().items.swap(items);
      }
      items.clear();
    };
    for (bool filled = false; inner.at_ < inner.end_;) {
      const Token& token = inner.next();
      if (token.is(";") || (inner.lines_separate_ && token.starts_line)) end_row();
      if (token.kind == Token::symbol && is_among(token.text[0], ",;)]}")) {
        const bool gap = token.is(",") && !filled;
        if (gap || !is_among(token.text[0], ",;")) items.push_back({.line = token.line, .text = token.text});
        filled = false;
        ++inner.at_;
        continue;
      }
      const std::string_view key = inner.take_key(bracket.is("{"));
      items.push_back(inner.item());
      items.back().key = key;
      filled = true;
    }
    end_row();
    if (all.items.size() == 1) {
      items = std::move(all.items[0].items);
      all.items = std::move(items);
    }
    return all;
  }

  const Code& code_;
  const Constants& constants_;
  int at_;
  int end_;
  int depth_;
  bool blanks_separate_ = false;
  bool lines_separate_ = false;
};

}  // namespace

Value evaluate(const Code& code, const Constants& constants, int& at, int end) {
  Parser parser(code, constants, at, end, 0);
  Value value = parser.statement();
  at = parser.position();
  return value;
}

}  // namespace pucchsim::reader
