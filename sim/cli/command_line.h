#pragma once

namespace pucchsim {

/// Parses the arguments, runs the command and turns any failure into a message and an exit status.
int run_command_line(int argc, char** argv);

}  // namespace pucchsim
