#pragma once

#include <atomic>
#include <stdexcept>

namespace pucchsim {

/// From now on Ctrl-C and SIGTERM set the returned flag instead of ending the program.
const std::atomic<bool>& catch_interrupts();

/// Whether that flag is set.
bool was_interrupted();

/// Ends a command with the status of an interruption.
class Interrupted : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

}  // namespace pucchsim
