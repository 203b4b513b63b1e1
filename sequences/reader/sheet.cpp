#include "sequences/reader/sheet.h"

#include <fmt/core.h>

#include "text/table.h"
#include "text/words.h"

namespace pucchsim::reader {

void Source::fail(int line, std::string_view problem) const {
  const std::string place = line > 0 ? fmt::format(", {} {}", text.empty() ? "row" : "line", line) : "";
  throw InputError(fmt::format("{}{}: {}", printable(name), place, problem));
}

std::string Source::quote(int line, std::string_view piece) const {
  if (text.empty() || is_part_of(piece, text) || text.find(piece) != std::string_view::npos) return excerpt(piece);
  std::string_view rest = text;
  while (--line > 0) take_line(rest);
  return "a part of " + excerpt(trim(take_line(rest)));
}

std::string Source::with(std::string_view choice) const {
  return printable(fmt::format("{}:{}", name, choice));
}

void require_short_line(const Source& source, int line, size_t bytes) {
  constexpr size_t kMostKib = 512;
  if (bytes > kMostKib << 10) source.fail(line, fmt::format("longer than the limit of {} KiB", kMostKib));
}

void require_at_most(const Source& source, size_t count, int limit, const char* things) {
  if (count > limit) source.fail(0, fmt::format("the file has more than the limit of {} {}", limit, things));
}

}  // namespace pucchsim::reader
