#pragma once

#include <optional>
#include <vector>

#include "sequences/reader/sheet.h"

namespace pucchsim::reader {

/// Which columns of a sheet hold the sequences.
struct Columns {
  std::vector<int> elements;   ///< in order; of a pn table, the root or state
  std::vector<int> imaginary;  ///< as many as `elements`, if those are real parts
  std::optional<int> kind;     ///< "zc" or "pn", of a pn table
  std::optional<int> papr;     ///< the PAPR printed beside each sequence
  bool named = false;          ///< a header says what each column is
};

/// By the header if there is one, else by the numbers. Afterwards every row is a sequence, and has a number in each of
/// the columns `elements` and `imaginary`. Throws InputError otherwise, or if the first column may or may not be an
/// index.
Columns find_columns(Sheet& sheet);

}  // namespace pucchsim::reader
