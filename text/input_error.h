#pragma once

#include <stdexcept>

namespace pucchsim {

/// Something the user gave is wrong. The message names the place, the value and what is allowed; the exit status is 2.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace pucchsim
