#pragma once

#include "sim/cli/command.h"

namespace pucchsim {

Command plot_command();

}  // namespace pucchsim
