#pragma once

#include <string>
#include <vector>

#include "sequences/reader/sheet.h"

namespace pucchsim::reader {

/// An array of any rank, from source code or a binary file.
struct Array {
  Sheet sheet;  ///< all that is known besides the cells. Its name is a path, such as "sets.2.phi"
  std::vector<size_t> shape;
  std::vector<Cell> cells;  ///< the last index runs fastest
  std::vector<int> lines;   ///< of each cell; none in a binary file
};

/// The tables that the arrays hold. Lists whose names differ in a number that counts up are the rows of one table, a
/// last dimension of 2 under two others holds real and imaginary parts, and further dimensions number several tables.
std::vector<Sheet> array_tables(std::vector<Array> arrays);

}  // namespace pucchsim::reader
