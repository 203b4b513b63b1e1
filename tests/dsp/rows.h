#pragma once

#include <catch2/catch.hpp>
#include <functional>

#include "dsp/random.h"

namespace pucchsim::test {

inline ElementBuffer random_rows(int count, uint64_t seed) {
  ElementBuffer rows(count);
  RandomStream({seed, 0, 0}, Purpose::noise).normals(rows);
  return rows;
}

/// Compares rows with expected(row, lane), computed in double precision.
inline void check_rows(ConstElements rows, const std::function<Complex(int, int)>& expected) {
  double worst = 0;
  for (size_t k = 0; k < rows.size(); ++k) {
    for (int i = 0; i < kLanes; ++i) worst = std::max(worst, std::abs(rows[k].at(i) - expected(k, i)));
  }
  CHECK(worst < 2e-5);
}

inline Complex sum(int count, const std::function<Complex(int)>& term) {
  Complex total;
  for (int k = 0; k < count; ++k) total += term(k);
  return total;
}

}  // namespace pucchsim::test
