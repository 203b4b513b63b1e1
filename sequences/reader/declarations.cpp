#include "sequences/reader/declarations.h"

#include <algorithm>
#include <utility>

#include "sequences/reader/cells.h"

namespace pucchsim::reader {
namespace {

size_t size_between(const Code& code, const Constants& constants, int first, int end) {
  const size_t size = evaluate(code, constants, first, end).count().value_or(0);
  return first == end ? size : 0;
}

/// A subscript's one constant index, as in (3, :) or ["a"]; empty if it has none.
std::string_view subscript_of(const Code& code, int opening) {
  std::string_view index;
  for (int i = opening + 1; i < code[opening].partner; ++i) {
    const Token& token = code[i];
    if (token.is(",") || token.is(":")) continue;
    if (!index.empty() || (token.kind != Token::number && token.kind != Token::string)) return {};
    index = token.kind == Token::number ? token.text : token.text.substr(1, token.text.size() - 2);
  }
  return index;
}

void add_size(const Code& code, const Constants& constants, int opening, Declaration& declaration) {
  const int close = code[opening].partner;
  declaration.sizes.push_back(size_between(code, constants, opening + 1, close));
  if (close != opening + 4 || !code[opening + 2].is("*")) return;
  declaration.factors = {size_between(code, constants, opening + 1, opening + 2),
                         size_between(code, constants, opening + 3, close)};
}

}  // namespace

Declaration read_declaration(const Code& code, const Constants& constants, int first, int end) {
  constexpr size_t kLongestName = 100;
  Declaration declaration;
  std::vector<size_t> template_sizes;
  int names = first > 0 && code[first - 1].is(",") ? 1 : 0;  // after "int a = 1," the type is understood
  int comma = -1;
  for (int i = first; i < end; i = code.after(i)) {
    const Token& token = code[i];
    const bool capitals = std::ranges::none_of(token.text, [](char c) { return c >= 'a' && c <= 'z'; });
    if (token.kind == Token::name && (token.text.starts_with("__") || (capitals && !declaration.sizes.empty()))) {
      if (code[i + 1].is("(")) ++i;  // an attribute
    } else if (token.kind == Token::name || token.kind == Token::string) {
      const bool field = i > first && code[i - 1].is(".");
      if (!field) declaration = {};
      names += field ? 0 : 1;
      const std::string_view word =
          token.kind == Token::name ? token.text : token.text.substr(1, token.text.size() - 2);
      if (declaration.name.size() < kLongestName)
        declaration.name.append(field ? "." : "").append(word.substr(0, kLongestName));
    } else if (token.is(":") && code[first].kind == Token::name && code.language != Language::c && names == 1 &&
               !is_one_of(declaration.name, {"case", "else", "if", "elif", "try"})) {
      break;  // Python's annotation follows
    } else if (token.is(",")) {
      comma = i;
    } else if (token.is(">") && comma >= 0) {
      template_sizes.insert(template_sizes.begin(), size_between(code, constants, std::exchange(comma, -1) + 1, i));
    } else if (token.is("[") && token.partner > 0 && names > 1 && code.language != Language::python) {
      add_size(code, constants, i, declaration);
    } else if (token.opens() && !declaration.name.empty() && declaration.name.size() < kLongestName) {
      const std::string_view index = subscript_of(code, i);
      if (!index.empty()) declaration.name.append(".").append(index.substr(0, kLongestName));
    }
  }
  // "re, im = ..." does not say here which value has which name.
  if (code.language != Language::c && end - first > 2 && code[first + 1].is(",")) return {};
  declaration.sizes.insert(declaration.sizes.end(), template_sizes.begin(), template_sizes.end());
  return declaration;
}

}  // namespace pucchsim::reader
