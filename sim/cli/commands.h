#pragma once

#include "sim/cli/command.h"

namespace pucchsim {

Command plot_command();
Command seq_command();

}  // namespace pucchsim
