#include "text/encoding.h"

#include <fmt/core.h>
#include <iconv.h>

#include <algorithm>
#include <optional>

#include "text/input_error.h"

namespace pucchsim {
namespace {

using namespace std::string_view_literals;

std::optional<std::string> convert(std::string_view bytes, const char* from, const char* to = "UTF-8") {
  iconv_t converter = iconv_open(to, from);
  if (reinterpret_cast<intptr_t>(converter) == -1) return std::nullopt;
  std::string input(bytes);
  std::string output(4 * bytes.size(), '\0');
  char* in = input.data();
  char* out = output.data();
  size_t in_left = input.size();
  size_t out_left = output.size();
  const bool complete = iconv(converter, &in, &in_left, &out, &out_left) != static_cast<size_t>(-1);
  iconv_close(converter);
  if (!complete) return std::nullopt;
  output.resize(output.size() - out_left);
  return output;
}

std::optional<std::string> to_utf8(std::string_view bytes) {
  if (bytes.starts_with("\xFF\xFE\0\0"sv) || bytes.starts_with("\0\0\xFE\xFF"sv)) return convert(bytes, "UTF-32");
  if (bytes.starts_with("\xFF\xFE") || bytes.starts_with("\xFE\xFF")) return convert(bytes, "UTF-16");
  // Without a mark, UTF-16 shows in the zero half of its first character.
  if (bytes.size() >= 2 && (bytes[0] == 0) != (bytes[1] == 0)) {
    return convert(bytes, bytes[0] == 0 ? "UTF-16BE" : "UTF-16LE");
  }
  while (bytes.starts_with("\xEF\xBB\xBF")) bytes.remove_prefix(3);
  if (is_utf8(bytes)) return std::string(bytes);
  if (auto western = convert(bytes, "WINDOWS-1252")) return western;
  return convert(bytes, "ISO-8859-1");  // has the five bytes that Windows-1252 leaves out
}

}  // namespace

bool is_utf8(std::string_view bytes) {
  return convert(bytes, "UTF-8", "UTF-32LE").has_value();
}

std::string decode_text(std::string_view bytes, std::string_view source) {
  const std::optional<std::string> decoded = to_utf8(bytes);
  if (!decoded || decoded->find('\0') != std::string::npos) {
    throw InputError(fmt::format("{}: this is not a text file; save it as plain text (UTF-8)", source));
  }
  std::string text;
  text.reserve(decoded->size());
  char previous = 0;
  for (const char c : *decoded) {
    if (c != '\n' || previous != '\r') text += c == '\r' ? '\n' : c;
    previous = c;
  }
  if (text.ends_with('\x1A')) text.pop_back();  // the end-of-file mark of old Windows tools
  return text;
}

}  // namespace pucchsim
