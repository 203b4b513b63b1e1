#pragma once

#include <string>
#include <vector>

#include "dsp/complex.h"

namespace pucchsim {

/// Sequences of one length as they go onto the subcarriers, lowest first, each scaled to mean power 1.
struct SequenceSet {
  std::string name;
  std::string alphabet;
  std::string origin;
  std::vector<ComplexVector> rows;

  int length() const { return static_cast<int>(rows.front().size()); }
  int size() const { return static_cast<int>(rows.size()); }
};

/// Whether every element of every row has magnitude 1.
bool is_flat(const SequenceSet& set);

}  // namespace pucchsim
