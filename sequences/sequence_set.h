#pragma once

#include <optional>
#include <span>
#include <string>
#include <vector>

#include "dsp/complex.h"

namespace pucchsim {

inline constexpr int kMinSequenceLength = 3;
inline constexpr int kMaxSequenceLength = 3300;  ///< 275 PRBs, the widest NR carrier

/// Sequences of one length as they go onto the subcarriers, lowest first, each scaled to mean power 1.
struct SequenceSet {
  std::string name;
  std::string alphabet;
  std::string origin;
  std::vector<ComplexVector> rows;
  std::optional<int> storage_bits;  ///< 0 where a formula gives the set; unknown for a table of complex numbers
  std::vector<std::string> notes;   ///< of a file: what was read, then remarks on it. Each starts with the file's name

  int length() const { return static_cast<int>(rows.front().size()); }
  int size() const { return static_cast<int>(rows.size()); }
};

/// Whether every element of every row has magnitude 1.
bool is_flat(const SequenceSet& set);

/// The sum of abs(x)^2.
double energy(std::span<const Complex> sequence);

/// Scales a sequence that is not all zero to mean power 1.
void normalise(ComplexVector& sequence);

}  // namespace pucchsim
