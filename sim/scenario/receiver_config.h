#pragma once

#include "sim/scenario/setup.h"

namespace pucchsim {

/// What the receiver is told in order to decode one user: 0 is the wanted one, and setup.users follow.
ReceiverConfig receiver_config(const Setup& setup, int user = 0);

}  // namespace pucchsim
