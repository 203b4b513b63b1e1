#pragma once

#include "sim/link/link.h"

namespace pucchsim {

/// PUCCH. Each trial is received twice, with the same noise and interference: as sent, and with nothing sent.
std::unique_ptr<Link> make_control_link(const Setup& setup, const Method& method);

}  // namespace pucchsim
