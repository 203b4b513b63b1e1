#pragma once

#include "sim/scenario/setup.h"

/// What `auto` makes of channel.domain and engine.path. Each depends on that curve alone.
namespace pucchsim {

struct DomainAdvice {
  Domain domain = Domain::frequency;
  double leakage_db = 0;  ///< a bound on how far the leakage that the frequency domain ignores moves the curve
};

DomainAdvice advise_domain(const Setup& setup);

Domain domain_of(const Setup& setup);

/// Why the reduced path cannot simulate this curve; empty if it can.
std::string reduction_obstacle(const Setup& setup);

EnginePath path_of(const Setup& setup);

std::string_view name_of(EnginePath path);

}  // namespace pucchsim
