#pragma once

#include "sim/studies/comparison.h"

namespace pucchsim {

/// What a ranking says, in a sentence or two.
std::string ranking_summary(const Ranking& ranking, const Result& result, const Setup& setup);

/// What limits that verdict, a sentence each.
std::vector<std::string> ranking_caveats(const Ranking& ranking, const Setup& setup);

}  // namespace pucchsim
