#include <sched.h>

#include "sim/cli/command_line.h"

namespace {

cpu_set_t allowed_processors;
bool narrowed = false;

// When OpenBLAS loads, it starts a thread for each processor that it sees, and those spin for a while beside ours.
// We never use them. This runs before any library's start-up code, and shows it a single processor until main().
void narrow_to_one_processor() {
  const int current = sched_getcpu();
  if (current < 0 || sched_getaffinity(0, sizeof(allowed_processors), &allowed_processors) != 0) return;
  cpu_set_t one{};
  CPU_SET(current, &one);
  narrowed = sched_setaffinity(0, sizeof(one), &one) == 0;
}

[[gnu::used, gnu::section(".preinit_array")]] void (*before_libraries)() = narrow_to_one_processor;

}  // namespace

int main(int argc, char** argv) {
  if (narrowed) sched_setaffinity(0, sizeof(allowed_processors), &allowed_processors);
  return pucchsim::run_command_line(argc, argv);
}
