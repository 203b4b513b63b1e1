#pragma once

#include "sim/studies/comparison.h"

/// Results as text for a terminal.
namespace pucchsim {

std::string result_text(const Result& result);
std::string ranking_text(const Ranking& ranking, const Result& result);
/// Explains the notations of the rankings.
std::string ranking_legend();
std::string conformance_text(const Json& report);

}  // namespace pucchsim
