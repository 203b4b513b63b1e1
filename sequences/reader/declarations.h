#pragma once

#include <string>
#include <vector>

#include "sequences/reader/expressions.h"

namespace pucchsim::reader {

/// What stands before a value in its statement.
struct Declaration {
  std::string name;             ///< with its subscript, as "phi.3" for phi(3, :)
  std::vector<size_t> sizes;    ///< from [30][12] or std::array, outermost first; 0 where unknown
  std::vector<size_t> factors;  ///< of a size such as [30 * 12]
};

/// From the tokens `first` up to `end`, which is the = or the brace after them.
Declaration read_declaration(const Code& code, const Constants& constants, int first, int end);

}  // namespace pucchsim::reader
