#pragma once

#include "sim/scenario/setup.h"

/// What `auto` makes of channel.domain and engine.path. Each depends on that curve alone.
namespace pucchsim {

struct DomainAdvice {
  Domain domain = Domain::frequency;
  double leakage_db = 0;  ///< a bound on how far the leakage that the frequency domain ignores moves the curve
};

DomainAdvice advise_domain(const Setup& setup);

/// The time domain, if any sender takes it.
Domain domain_of(const Setup& setup);

/// For the wanted user and others(). `auto` spares those that leak least, as long as they keep within its bound
/// together.
std::vector<Domain> domains_of_senders(const Setup& setup);

/// Makes those choices final, whatever becomes of the SNR points.
void settle_domains(Setup& setup);

/// Why the reduced path cannot simulate this curve; empty if it can.
std::string reduction_obstacle(const Setup& setup);

/// Whether the reduced path can take the wanted signal's projections straight from its channel's modes.
bool wanted_needs_no_grid(const Setup& setup);

/// Whether it then needs no grid at all.
inline bool reduces_to_modes(const Setup& setup) {
  return setup.others().empty() && wanted_needs_no_grid(setup);
}

/// Only the grid path searches for those. The reduced one would project them out as if they were on time.
bool has_users_off_time(const Setup& setup);

EnginePath path_of(const Setup& setup);

std::string_view name_of(EnginePath path);

}  // namespace pucchsim
