#include "sequences/reader/literals.h"

#include <fmt/core.h>

#include <algorithm>

#include "sequences/reader/nesting.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

/// Whether an operator stands before the token, as in "-[1 3]" or "pi / 4 * [1 3]". A mark that starts its line is a
/// bullet, and in plain text a dash with a blank after it may end a label.
bool is_operand(const Code& code, int index) {
  if (index == 0 || code[index - 1].starts_line) return false;
  const std::string_view before = code[index - 1].text;
  if (before == "-" && code[index].spaced && code.language == Language::unknown) return false;
  return is_one_of(before, {"+", "-", "*", "/", "**", ".*", "./", "^", "~", "!", "@"});
}

/// Whether some brackets around numbers mean more than "this line is a row", and so must be parsed.
bool has_literal(const Code& code) {
  std::vector<int> numbers_before = {0};
  for (const Token& token : code.tokens) {
    const bool quoted_number =
        token.kind == Token::string && token.text.size() > 2 && is_among(token.text[1], "0123456789-(");
    const bool bits = token.text.size() >= 6 && !bit_string({std::string(token.text.substr(1, 6))}).empty();
    numbers_before.push_back(numbers_before.back() + (bits ? 3 : token.kind == Token::number || quoted_number));
  }
  int rows = 0;
  int row_line = 0;
  bool bare = false;
  for (int i = 0; code[i].kind != Token::end; ++i) {
    const Token& token = code[i];
    if (token.partner < 0 || numbers_before[token.partner] - numbers_before[i] < 3) continue;
    const bool tuple = token.is("(");
    if (tuple && !code.holds(i, ",") && !code[i + 1].opens()) continue;
    const bool assigned = i > 0 && (code[i - 1].is("=") || code[i - 1].is("("));
    if (assigned || token.line != code[token.partner].line || token.line == row_line || code.holds(i, ";")) return true;
    const bool yaml_item = i > 0 && code[i - 1].is("-") && code[i - 1].starts_line;
    const bool labelled = i > 0 && code[i - 1].is(":") && code.holds(i, ",");
    if (yaml_item || labelled || is_operand(code, i) || (tuple && token.starts_line)) return true;
    ++rows;
    row_line = token.line;
    bare = token.starts_line;
  }
  return rows == 1 && bare;
}

/// Walks the statements of any of the languages, without their grammar: values follow =, return or a name's colon, or
/// stand alone. Braces around statements only separate them.
class Scanner {
 public:
  Scanner(const Source& source, const Code& code) : source_(source), code_(code) {}

  std::vector<Array> run() {
    while (code_[at_].kind != Token::end && loose_numbers_ < kLooseRow) step();
    end_rows();
    return loose_numbers_ < kLooseRow ? std::move(arrays_) : std::vector<Array>();
  }

 private:
  static constexpr int kLooseRow = 4;  // so many numbers in a row, outside brackets, are a row of a table of lines

  bool opens_data(int index) const {
    const Token& token = code_[index];
    if (!token.is("{") || token.partner < 0 || code_.language == Language::matlab) return token.opens();
    const Token& first = code_[index + 1];
    return !code_.holds(index, ";") && (first.kind != Token::name || code_.holds(index, ","));
  }

  /// As in "array([", "np.array([" or "tensor([".
  bool starts_call(int index) const {
    for (int parts = 0; parts < 3 && code_[index].kind == Token::name && code_[index + 1].is("."); ++parts) index += 2;
    return code_[index].kind == Token::name && code_[index + 1].is("(") && code_[index + 2].opens() &&
           (code_.language != Language::c || code_[index + 2].is("{"));
  }

  Value take_value() {
    const int first = at_;
    // The rows of a table that is never closed must not pass for a table.
    int inner = first;
    while (code_[inner].opens() || code_[inner].is("-") || (inner == first && starts_call(inner))) ++inner;
    for (int i = first; i < inner && code_[inner].kind == Token::number; ++i) {
      if (!code_[i].opens() || code_[i].partner >= 0 || (code_[i].is("(") && inner == i + 1)) continue;
      source_.fail(code_[i].line, fmt::format("this {} is never closed", excerpt(code_[i].text)));
    }
    // Rows that stand alone may stand side by side.
    const int next = code_.after(first);
    const bool row = code_[first].opens() && code_[next].opens() && code_.language != Language::python;
    Value value = evaluate(code_, constants_, at_, row ? next : static_cast<int>(code_.tokens.size()) - 1);
    at_ = std::max(at_, std::max(first + 1, code_[first].partner < 0 ? inner : 0));
    start_ = at_;
    return value;
  }

  void end_rows() {
    if (rows_.items.empty()) return;
    rows_.line = rows_.items[0].line;
    collect_arrays(source_, code_, {label_}, rows_.items.size() == 1 ? rows_.items[0] : rows_, arrays_);
    rows_.items.clear();
    label_.clear();
  }

  void take_alone() {
    Value value = take_value();
    if (value.kind != Value::list) return;
    const bool row = value.is_flat();
    if (!row) end_rows();
    rows_.items.push_back(std::move(value));
    if (!row) end_rows();
  }

  void remark_on_change(const std::string& name, int line) {
    const std::string variable = name.substr(0, name.find('.'));
    const auto known = last_array_.find(variable);
    if (known == last_array_.end()) return;
    Sheet& sheet = arrays_[known->second].sheet;
    if (name.size() > variable.size() && !is_digit(name[variable.size() + 1])) return;  // another field
    sheet.remarks.push_back(fmt::format("line {} assigns to {} again; that is not applied", line, variable));
    last_array_.erase(known);
  }

  /// `mark` is the token after the declaration, and the value starts at `value_start`.
  void take_assignment(int mark, int value_start) {
    end_rows();
    const Declaration declaration = read_declaration(code_, constants_, start_, mark);
    at_ = value_start;
    const Value value = take_value();
    const size_t before = arrays_.size();
    collect_arrays(source_, code_, declaration, value, arrays_);
    if (arrays_.size() > before) {
      last_array_[declaration.name.substr(0, declaration.name.find('.'))] = before;
      return;
    }
    remark_on_change(declaration.name, code_[mark].line);
    if (mark == 0 || code_[mark - 1].kind != Token::name) return;
    // A name with two values has one or the other by a condition that is not followed.
    const bool known = value.kind == Value::number && code_[mark].is("=");
    const auto [constant, fresh] = constants_.emplace(code_[mark - 1].text, known ? value : Value());
    if (!fresh && (!known || constant->second.scalar != value.scalar)) constant->second = {};
  }

  bool at_equals() const {
    const Token& token = code_[at_];
    if (token.kind == Token::name) return token.text == "return";
    const bool compares = at_ > 0 && code_[at_ - 1].is(">") && !token.spaced && code_[at_ + 1].text != "{";
    return token.kind == Token::symbol && is_one_of(token.text, {"=", "+=", "-=", "*=", "/="}) && !compares;
  }

  /// C++ needs no = before braces.
  bool at_initialiser() const {
    if (at_ == start_ || code_.language == Language::matlab) return false;
    return code_[at_].is("{") ? opens_data(at_) : code_[at_].is("(") && code_[at_ + 1].is("{");
  }

  /// At the start of a statement, or after the words that a script has printed before it.
  bool at_lone_value() const {
    const bool free = at_ == start_ || (code_.language == Language::unknown && code_[at_].spaced);
    return free && (opens_data(at_) || starts_call(at_)) && !code_[code_.after(at_)].is("=");
  }

  void step() {
    constexpr int kLongestDeclaration = 200;
    const Token& token = code_[at_];
    const bool lines_end = code_.language != Language::c;
    if (token.starts_line) loose_numbers_ = 0;
    if (token.starts_line && (lines_end || at_ - start_ > kLongestDeclaration)) start_ = at_;
    const bool colon = token.is(":") && at_ == start_ + 1 && code_[start_].kind != Token::number;
    if (at_equals() || colon) {
      const bool heading = (lines_end && code_[at_ + 1].starts_line) || (colon && !opens_data(at_ + 1));
      heading ? take_label() : take_assignment(at_, at_ + 1);
    } else if (at_initialiser()) {
      take_assignment(at_, at_);
    } else if (at_lone_value()) {
      take_alone();
    } else {
      pass_over();
    }
  }

  void take_label() {
    end_rows();
    label_ = read_declaration(code_, constants_, start_, at_).name;
    start_ = ++at_;
  }

  void pass_over() {
    const Token& token = code_[at_];
    const bool item_mark = token.is("-") && token.starts_line && code_[at_ + 1].spaced;  // YAML's
    const bool prompt = token.is(">") && at_ == start_;
    const bool between_rows = (token.is(",") && at_ == start_) || token.is(";") || item_mark;
    if (!between_rows) {
      end_rows();
      label_.clear();
    }
    loose_numbers_ = token.kind == Token::number                                       ? loose_numbers_ + 1
                     : token.kind == Token::symbol && is_among(token.text[0], ",;|+-") ? loose_numbers_
                                                                                       : 0;
    const bool block = (token.is("{") && code_.language != Language::matlab) || token.is("}");
    at_ = block ? at_ + 1 : code_.after(at_);
    if (between_rows || block || prompt || token.text[0] == '#') start_ = at_;
  }

  const Source& source_;
  const Code& code_;
  int at_ = 0;
  int start_ = 0;  // of the statement
  int loose_numbers_ = 0;
  Constants constants_;
  Value rows_{.kind = Value::list};  // lists that stand alone, one after the other
  std::string label_;                // above those
  std::vector<Array> arrays_;
  std::map<std::string, size_t> last_array_;  // of each variable
};

}  // namespace

std::vector<Array> literal_arrays(const Source& source, Language language) {
  if (source.text.find_first_of("([{") == std::string_view::npos) return {};
  const std::string text = plain_signs(source.text);
  const Code code = tokenise(text == source.text ? source.text : text, language);
  return has_literal(code) ? Scanner(source, code).run() : std::vector<Array>();
}

}  // namespace pucchsim::reader
