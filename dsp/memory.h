#pragma once

#include <string>

/// How much memory this process may still take, in bytes.
namespace pucchsim {

/// Under `ulimit -v` and `ulimit -d`, which count what is reserved, used or not. Infinite without them.
double free_address_space();

/// What the machine and the job's control group have left, for all of its processes together.
double free_memory();

/// Before a large block is first written: asks for it to be laid on huge pages, which are quicker to get and to reach.
void prefer_huge_pages(void* start, size_t bytes);

/// "350 MiB" or "2.8 GiB".
std::string size_text(double bytes);

}  // namespace pucchsim
