#pragma once

#include <string_view>
#include <vector>

namespace pucchsim::reader {

/// It decides what starts a comment, and whether a line break in brackets ends a row.
enum class Language { unknown, c, python, matlab };

/// By the file's extension, or else by what only MATLAB writes.
Language language_of(std::string_view file, std::string_view text);

struct Token {
  enum Kind : char { end, number, name, string, symbol };

  std::string_view text;
  int line = 0;
  int partner = -1;  ///< of an opening bracket: the index of the closing one, if there is one
  Kind kind = end;
  bool spaced = false;       ///< blanks or a comment come before it
  bool starts_line = false;  ///< and the line before has no mark of continuation

  bool is(std::string_view symbol_text) const { return kind == symbol && text == symbol_text; }
  bool opens() const { return is("(") || is("[") || is("{"); }
};

struct Comment {
  int before = 0;  ///< the index of the next token
  std::string_view text;
};

/// Source code in words. "#define N 12" comes as "N = (12);", and "#if 0" leaves out its lines.
struct Code {
  Language language = Language::unknown;
  std::string_view text;
  std::vector<Token> tokens;  ///< the last is of the kind `end`, and the only one if the text is too long for code
  std::vector<Comment> comments;

  const Token& operator[](int index) const { return tokens[std::min<size_t>(index, tokens.size() - 1)]; }

  /// The index after a token, or after the whole group that it opens.
  int after(int index) const { return std::max(index, (*this)[index].partner) + 1; }

  /// Whether a group has the symbol outside its inner groups.
  bool holds(int opening, std::string_view symbol) const;

  /// The text from one token up to, but without, another.
  std::string_view span(int first, int end) const;
};

Code tokenise(std::string_view text, Language language);

}  // namespace pucchsim::reader
