// Prints the instruction set, and how many real normals one thread draws in a second.
#include <fmt/core.h>

#include <chrono>

#include "dsp/random.h"

int main() {
  using namespace pucchsim;
  using Clock = std::chrono::steady_clock;
  ElementBuffer rows(128);
  const Clock::time_point start = Clock::now();
  uint64_t batch = 0;
  while (Clock::now() - start < std::chrono::milliseconds(500)) {
    for (int i = 0; i < 100; ++i) RandomStream({1, batch++}, Purpose::noise).normals(rows);
  }
  const std::chrono::duration<double> elapsed = Clock::now() - start;
  fmt::print("{} {:.0f}\n", simd::instruction_set(), 2.0 * kLanes * rows.size() * batch / elapsed.count());
}
