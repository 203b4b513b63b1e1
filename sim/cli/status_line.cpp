#include "sim/cli/status_line.h"

#include <fmt/core.h>
#include <unistd.h>

#include <algorithm>

#include "text/table.h"

namespace pucchsim {

StatusLine::StatusLine() : terminal_(isatty(STDERR_FILENO) != 0), next_s_(terminal_ ? 0 : 1) {}

void StatusLine::show(const std::string& line) {
  const double now_s = seconds();
  if (now_s < next_s_) return;
  next_s_ = now_s + (terminal_ ? 0.1 : std::clamp(now_s / 2, 2.0, 60.0));
  fmt::print(stderr, "{}{}{}", terminal_ ? "\r" : "", printable(line), terminal_ ? "\x1b[K" : "\n");
  drawn_ = terminal_;
}

void StatusLine::clear() {
  if (drawn_) fmt::print(stderr, "\r\x1b[K");
  drawn_ = false;
}

}  // namespace pucchsim
