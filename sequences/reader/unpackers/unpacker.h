#pragma once

#include <fmt/core.h>
#include <sys/resource.h>

#include <algorithm>
#include <cstdio>
#include <stdexcept>
#include <string_view>

#include "sequences/reader/file_limits.h"
#include "sequences/reader/piece.h"

namespace pucchsim::reader {

inline void send(Piece::Kind kind, std::string_view name, std::string_view content) {
  fmt::print("{} {} {}\n{}{}", static_cast<int>(kind), name.size(), content.size(), name, content);
}

inline void lower_limit(decltype(RLIMIT_AS) resource, rlim_t most) {
  rlimit limit{};
  getrlimit(resource, &limit);
  limit.rlim_cur = std::min(limit.rlim_cur, most);
  setrlimit(resource, &limit);
}

/// The main function of an unpacker. The limits stop a library that believes the sizes in a damaged file.
inline int run_unpacker(int argc, char** argv, void (*unpack)(const char* path)) {
  if (argc != 2) {
    fmt::print(stderr, "pucchsim runs this program to read a sequence file.\n");
    return 2;
  }
  lower_limit(RLIMIT_CORE, 0);
  lower_limit(RLIMIT_CPU, 10);
#ifndef PUCCHSIM_SANITIZED  // a sanitizer reserves terabytes
  lower_limit(RLIMIT_AS, rlim_t{8 * kMaxUnpackedMib} << 20);
#endif
  try {
    unpack(argv[1]);
    send(Piece::end, "", "");
  } catch (const std::runtime_error& error) {
    send(Piece::end, "", error.what());
  }
  return 0;
}

}  // namespace pucchsim::reader
