#include "sequences/reader/tokens.h"

#include <algorithm>
#include <cctype>
#include <utility>

#include "sequences/reader/cells.h"
#include "sequences/reader/file_limits.h"
#include "text/words.h"

namespace pucchsim::reader {
namespace {

bool is_word_character(char c) {
  return std::isalnum(static_cast<unsigned char>(c)) != 0 || c == '_' || (c & 0x80) != 0;
}

std::string_view first_word(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(" \t"), text.size()));
  return text.substr(0, std::ranges::find_if_not(text, is_word_character) - text.begin());
}

class Tokeniser {
 public:
  Tokeniser(std::string_view text, Language language) : code_{language, text}, rest_(text) {}

  Code run() {
    while (!rest_.empty() && code_.tokens.size() <= kMaxSequenceFileCells) {
      if (!skip_space() && !take_directive() && !skip_comment()) take_token();
    }
    if (!rest_.empty()) return {.tokens = {{}}};
    end_definition();
    code_.tokens.push_back({.line = line_, .starts_line = true});
    return std::move(code_);
  }

 private:
  bool may_be(Language language) const { return code_.language == language || code_.language == Language::unknown; }
  size_t line_end() const { return std::min(rest_.find('\n'), rest_.size()); }

  size_t end_of(std::string_view mark, size_t from) const {
    const size_t at = rest_.find(mark, from);
    return at == std::string_view::npos ? rest_.size() : at + mark.size();
  }

  std::string_view advance(size_t count) {
    const std::string_view passed = rest_.substr(0, count);
    line_ += static_cast<int>(std::ranges::count(passed, '\n'));
    rest_.remove_prefix(passed.size());
    return passed;
  }

  void add(Token::Kind kind, std::string_view text) {
    const int index = static_cast<int>(code_.tokens.size());
    const Token& token = code_.tokens.emplace_back(Token{text, line_, -1, kind, spaced_, starts_line_});
    spaced_ = starts_line_ = false;
    if (token.opens()) open_.push_back(index);
    if (kind != Token::symbol || !is_among(text[0], ")]}") || open_.empty()) return;
    Token& opening = code_.tokens[open_.back()];
    if (opening.text[0] == (text[0] == ')' ? '(' : text[0] == ']' ? '[' : '{')) opening.partner = index;
    open_.pop_back();
  }

  void end_definition() {
    if (!std::exchange(defining_, false)) return;
    add(Token::symbol, ")");
    add(Token::symbol, ";");
  }

  bool skip_space() {
    if (rest_.starts_with("\\\n") || (code_.language == Language::matlab && rest_.starts_with("..."))) {
      advance(line_end() + 1);
    } else if (std::isspace(static_cast<unsigned char>(rest_[0])) != 0) {
      if (rest_[0] == '\n') end_definition();
      starts_line_ = advance(1) == "\n" || starts_line_;
    } else {
      return false;
    }
    return spaced_ = true;
  }

  bool skip_comment() {
    size_t size = 0;
    if (code_.language != Language::python && rest_.starts_with("/*")) {
      size = end_of("*/", 2);
    } else if (rest_[0] == '%' && (may_be(Language::matlab) || starts_line_)) {
      size = trim(rest_.substr(0, line_end())) == "%{" ? end_of("%}", 2) : line_end();
    } else if (rest_[0] == '#' || (rest_.starts_with("//") && (code_.language != Language::python || starts_line_))) {
      size = line_end();
    } else {
      return false;
    }
    code_.comments.push_back({static_cast<int>(code_.tokens.size()), advance(size)});
    return spaced_ = true;
  }

  void skip_dead_branch() {
    advance(line_end() + 1);
    for (int depth = 1; depth > 0 && !rest_.empty();) {
      const std::string_view text = trim(advance(line_end() + 1));
      const std::string_view word = text.starts_with('#') ? first_word(text.substr(1)) : "";
      depth += word.starts_with("if") ? 1 : word == "endif" || (depth == 1 && word.starts_with("el")) ? -1 : 0;
    }
  }

  bool take_directive() {
    if (rest_[0] != '#' || !starts_line_ || !may_be(Language::c)) return false;
    const std::string_view line = rest_.substr(0, line_end());
    const std::string_view word = first_word(line.substr(1));
    if (code_.language != Language::c && word.data() != line.data() + 1) return false;
    const std::string_view argument = first_word(line.substr(word.data() + word.size() - line.data()));
    const size_t size = argument.data() + argument.size() - line.data();
    if (word == "if" && argument == "0") {
      skip_dead_branch();
    } else if (word == "define" && !argument.empty() && !line.substr(size).starts_with('(')) {
      add(Token::name, argument);
      add(Token::symbol, "=");
      add(Token::symbol, "(");
      defining_ = true;
      advance(size);
    } else if (is_one_of(word, {"if", "ifdef", "ifndef", "elif", "else", "endif", "include"})) {
      add(Token::symbol, advance(line.size()));  // so that no table with one inside is read
    } else {
      return false;
    }
    return true;
  }

  size_t number_size() const {
    const bool hexadecimal = rest_.starts_with("0x") || rest_.starts_with("0X");
    size_t size = 1;
    for (; size < rest_.size(); ++size) {
      const char c = rest_[size];
      const bool exponent_sign = is_among(c, "+-") && is_among(rest_[size - 1], "eE") && !hexadecimal;
      if (!is_word_character(c) && !exponent_sign && (c != '.' || rest_.substr(size).starts_with("..."))) break;
    }
    return size;
  }

  /// 0 if the quote is MATLAB's transposition, or an apostrophe.
  size_t string_size() const {
    const char quote = rest_[0];
    if (rest_.starts_with(std::string(3, quote)) && may_be(Language::python)) return end_of(rest_.substr(0, 3), 3);
    if (quote == '\'' && may_be(Language::matlab) && !spaced_ && !code_.tokens.empty()) {
      const Token& before = code_.tokens.back();
      if (before.kind != Token::symbol || is_among(before.text.back(), ")]}'")) return 0;
    }
    size_t at = 1;
    for (; at < rest_.size() && rest_[at] != quote && rest_[at] != '\n'; ++at) {
      if (rest_[at] == '\\' && code_.language != Language::matlab) ++at;
    }
    return at < rest_.size() && rest_[at] == quote ? at + 1 : quote == '"' ? std::min(at, rest_.size()) : 0;
  }

  void take_token() {
    Token::Kind kind = Token::symbol;
    size_t size = 1;
    if (is_digit(rest_[0]) || (rest_.size() > 1 && rest_[0] == '.' && is_digit(rest_[1]))) {
      kind = Token::number;
      size = number_size();
    } else if (is_word_character(rest_[0])) {
      kind = Token::name;
      size = first_word(rest_).size();
    } else if (const size_t quoted = is_among(rest_[0], "'\"") ? string_size() : 0; quoted > 0) {
      kind = Token::string;
      size = quoted;
    } else if (rest_.starts_with("...")) {
      size = 3;
    } else if (is_one_of(rest_.substr(0, 2),
                         {"==", "<=", "!=", "~=", "+=", "-=", "*=", "/=", "::", "**", ".*", "./"}) ||
               (rest_.starts_with(".'") && may_be(Language::matlab))) {
      size = 2;
    }
    add(kind, rest_.substr(0, size));
    advance(size);
  }

  Code code_;
  std::string_view rest_;
  std::vector<int> open_;
  int line_ = 1;
  bool spaced_ = true;
  bool starts_line_ = true;
  bool defining_ = false;
};

/// A ; after a number in square brackets, or a continued line in a matrix that is assigned.
bool shows_matlab(std::string_view text) {
  int depth = 0;
  char before = 0;
  bool assigned = false;
  bool nested = false;
  bool continued = false;
  for (size_t at = 0; at < text.size(); ++at) {
    const char c = text[at];
    if (c == ';' && depth > 0 && (is_digit(before) || is_among(before, "]ij"))) return true;
    assigned = assigned || (c == '[' && before == '=');
    nested = nested || (c == '[' && before == '[');
    continued = continued || (c == '.' && text.substr(at).starts_with("...\n"));
    depth = std::max(0, depth + (c == '[') - (c == ']'));
    if (c != ' ') before = c;
  }
  return continued && assigned && !nested;
}

}  // namespace

Language language_of(std::string_view file, std::string_view text) {
  const size_t dot = file.rfind('.');
  const std::string extension = dot == std::string_view::npos ? "" : fold_name(file.substr(dot + 1));
  if (is_one_of(extension, {"c", "h", "cc", "hh", "cpp", "hpp", "cxx", "cu", "cuh", "inc"})) return Language::c;
  if (is_one_of(extension, {"py", "pyi"})) return Language::python;
  return extension == "m" || (extension != "json" && shows_matlab(text)) ? Language::matlab : Language::unknown;
}

bool Code::holds(int opening, std::string_view symbol) const {
  for (int i = opening + 1; i < tokens[opening].partner; i = after(i)) {
    if (tokens[i].is(symbol)) return true;
  }
  return false;
}

std::string_view Code::span(int first, int end) const {
  // The tokens that stand for a #define are not in the text.
  while (first < end && !is_part_of((*this)[first].text, text)) ++first;
  while (first < end && !is_part_of((*this)[end - 1].text, text)) --end;
  if (first >= end) return {};
  const std::string_view last = (*this)[end - 1].text;
  return {(*this)[first].text.data(), last.data() + last.size()};
}

Code tokenise(std::string_view text, Language language) {
  return Tokeniser(text, language).run();
}

}  // namespace pucchsim::reader
