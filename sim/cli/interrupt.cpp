#include "sim/cli/interrupt.h"

#include <csignal>

namespace pucchsim {
namespace {

std::atomic<bool> interrupted;

}  // namespace

const std::atomic<bool>& catch_interrupts() {
  for (const int signal : {SIGINT, SIGTERM}) std::signal(signal, [](int) { interrupted = true; });
  std::signal(SIGXFSZ, SIG_IGN);  // a file-size limit becomes a write error, like a full disk
  return interrupted;
}

bool was_interrupted() {
  return interrupted;
}

}  // namespace pucchsim
