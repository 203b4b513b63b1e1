#pragma once

#include <string>
#include <vector>

/// How much memory this process may still take, in bytes.
namespace pucchsim {

/// Under `ulimit -v` and `ulimit -d`, which count what is reserved, used or not. Infinite without them.
double free_address_space();

/// What the machine and the job's control group have left, for all of its processes together.
double free_memory();

/// Before a large block is first written: asks for it to be laid on huge pages, which are quicker to get and to reach.
void prefer_huge_pages(void* start, size_t bytes);

/// Zeros, on huge pages if they are many.
template <typename T>
std::vector<T> large_vector(size_t size) {
  std::vector<T> values;
  values.reserve(size);
  prefer_huge_pages(values.data(), size * sizeof(T));
  values.resize(size);
  return values;
}

/// "350 MiB" or "2.8 GiB".
std::string size_text(double bytes);

}  // namespace pucchsim
