#pragma once

#include "dsp/matrix.h"
#include "dsp/random.h"
#include "transmitters/waveform/ports.h"

namespace pucchsim {

/// The weight of each layer (column) on each antenna (row), with the phase per layer included. Every row has power 1.
/// Random precoders are the same draws whatever the layer phases are.
ComplexMatrix draw_precoder(const Mimo& mimo, StreamEngine& engine);

}  // namespace pucchsim
