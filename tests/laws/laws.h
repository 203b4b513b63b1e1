#pragma once

#include "laws/measure.h"

namespace pucchsim::laws {

/// What holds for every valid scenario, and so needs no expected value. It changes the scenario to meet its premises.
struct Law {
  std::string name;
  Verdict (*check)(const Keys&);
  int one_in = 1;  ///< a dear law that seldom depends on the scenario is put to fewer of them
};

/// Of the error rates of a run.
std::vector<Law> link_laws();
/// Of results, `compare`, `papr` and the library's Link.
std::vector<Law> command_laws();

}  // namespace pucchsim::laws
