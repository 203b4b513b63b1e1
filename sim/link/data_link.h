#pragma once

#include "sim/link/link.h"

namespace pucchsim {

/// Uncoded PUSCH. A block is the data of one slot.
std::unique_ptr<Link> make_data_link(const Setup& setup, const Method& method);

}  // namespace pucchsim
