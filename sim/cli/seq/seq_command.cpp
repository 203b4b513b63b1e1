#include <fmt/core.h>

#include "sim/cli/commands.h"
#include "sim/cli/seq/subcommands.h"
#include "text/input_error.h"

namespace pucchsim {
namespace seq {

double checked_fdss(std::optional<double> fdss) {
  const double a = fdss.value_or(0);
  if (a < 0 || a > 0.5) {
    throw InputError(fmt::format("--fdss is {}; it must be from 0 to 0.5, the a of the filter [-a, 1, -a]", a));
  }
  return a;
}

void require_one_format(bool csv, bool json) {
  if (csv && json) throw InputError("--csv and --json cannot both be printed; choose one");
}

}  // namespace seq

Command seq_command() {
  return {"seq",
          "List, show, measure and search for sequence sets",
          "  pucchsim seq list\n"
          "  pucchsim seq stats lte-12 nr-type1-12 mine.csv\n"
          "  pucchsim seq search --length 12 --alphabet psk12 --count 30 --max-papr 2.1 -o mine.csv",
          {},
          {},
          {seq::list_command(), seq::show_command(), seq::stats_command(), seq::search_command()}};
}

}  // namespace pucchsim
