#pragma once

#include "receivers/receiver.h"

namespace pucchsim {

/// The receiver that the settings name. Where config.known has users on its elements, they are suppressed first.
std::unique_ptr<Receiver> make_receiver(const ReceiverConfig& config);

/// How many dimensions of one antenna's grid hold neither the user's own signal nor a suppressed one. Noise can be
/// measured only on those.
int free_dimensions(const ReceiverConfig& config);

}  // namespace pucchsim
