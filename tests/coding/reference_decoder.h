#pragma once

#include <limits>

#include "blocks.h"

/// List decoding as in the textbook: in double precision, an input at a time, with every LLR worked out afresh.
namespace pucchsim::test {

struct ReferencePath {
  Bits inputs;
  Bits information;
  double metric = 0;
  bool crc_passed = false;
};

struct ReferenceList {
  std::vector<ReferencePath> paths;
  /// The least difference between two metrics whose order mattered.
  double margin = std::numeric_limits<double>::infinity();
};

inline Bits kronecker_transform(Bits bits) {
  for (size_t step = 1; step < bits.size(); step *= 2) {
    for (size_t n = 0; n < bits.size(); ++n) bits[n] ^= (n & step) == 0 ? bits[n | step] : 0;
  }
  return bits;
}

/// The LLR of the input that follows `known`.
inline double next_llr(std::vector<double> llrs, Bits known) {
  for (size_t half = llrs.size() / 2; half >= 1; half /= 2) {
    if (known.size() < half) {
      for (size_t j = 0; j < half; ++j) {
        const double least = std::min(std::abs(llrs[j]), std::abs(llrs[j + half]));
        llrs[j] = (llrs[j] < 0) != (llrs[j + half] < 0) ? -least : least;
      }
    } else {
      const Bits left = kronecker_transform({known.begin(), known.begin() + half});
      for (size_t j = 0; j < half; ++j) llrs[j] = llrs[j + half] + (left[j] != 0 ? -llrs[j] : llrs[j]);
      known.erase(known.begin(), known.begin() + half);
    }
  }
  return llrs[0];
}

inline bool is_multiple(Bits bits, const Crc& crc) {
  for (size_t n = 0; n + crc.bits < bits.size(); ++n) {
    if (bits[n] == 0) continue;
    for (int i = 0; i <= crc.bits; ++i) bits[n + i] ^= crc.generator >> (crc.bits - i) & 1;
  }
  return bits == Bits(bits.size());
}

inline ReferenceList reference_decode(const PolarCode& code, std::span<const RealLanes> llrs, int lane, int list_size) {
  std::vector<double> mother(code.inputs.size(), code.rate_matching == RateMatching::shortening ? 1e30 : 0);
  for (const int n : code.positions) mother[n] = 0;
  for (size_t e = 0; e < llrs.size(); ++e) mother[code.positions[e]] += llrs[e][lane];

  ReferenceList list{{{}}};
  const auto by_metric = [](const ReferencePath& a, const ReferencePath& b) { return a.metric < b.metric; };
  for (int n = 0; n < code.inputs.size(); ++n) {
    std::vector<ReferencePath> next;
    for (const ReferencePath& path : list.paths) {
      const double llr = next_llr(mother, path.inputs);
      int forced = 0;
      for (int m = n - 5; m >= 0 && code.inputs[n] == PolarInput::parity; m -= 5) {
        if (code.inputs[m] == PolarInput::information) forced ^= path.inputs[m];
      }
      for (const int bit : {0, 1}) {
        if (code.inputs[n] != PolarInput::information && bit != forced) continue;
        next.push_back(path);
        next.back().inputs.push_back(bit);
        if (code.inputs[n] == PolarInput::information) next.back().information.push_back(bit);
        if ((llr < 0) != (bit == 1)) next.back().metric += std::abs(llr);
      }
    }
    if (next.size() > list_size) {
      std::sort(next.begin(), next.end(), by_metric);
      list.margin = std::min(list.margin, next[list_size].metric - next[list_size - 1].metric);
      next.resize(list_size);
    }
    list.paths = std::move(next);
  }
  std::sort(list.paths.begin(), list.paths.end(), by_metric);
  for (int p = 1; p < list_size; ++p)
    list.margin = std::min(list.margin, list.paths[p].metric - list.paths[p - 1].metric);
  for (ReferencePath& path : list.paths) {
    path.crc_passed = is_multiple(path.information, code.block.crc);
    path.information.resize(code.block.payload_bits);
  }
  std::stable_partition(list.paths.begin(), list.paths.end(),
                        [](const ReferencePath& path) { return path.crc_passed; });
  return list;
}

}  // namespace pucchsim::test
