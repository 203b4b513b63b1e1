#pragma once

#include "receivers/receiver.h"

namespace pucchsim {

/// The same receiver behind the suppression of those of config.known that share its elements and have a codebook.
std::unique_ptr<Receiver> with_suppression(const ReceiverConfig& config, std::unique_ptr<Receiver> receiver);

/// How many dimensions of one antenna's grid hold neither the user's own signal nor a suppressed one. Noise can be
/// measured only on those.
int free_dimensions(const ReceiverConfig& config);

}  // namespace pucchsim
