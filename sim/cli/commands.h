#pragma once

#include "sim/cli/command.h"

namespace pucchsim {

Command init_command();
Command check_command();
Command run_command();
Command compare_command();
Command coverage_command();
Command regress_command();
Command conformance_command();
Command grid_command();
Command schema_command();
Command papr_command();
Command plot_command();
Command seq_command();

}  // namespace pucchsim
