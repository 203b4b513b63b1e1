#pragma once

#include <span>

#include "dsp/complex.h"
#include "transmitters/waveform/settings.h"

namespace pucchsim {

/// The output amplitude over the input amplitude, at an input power over that of saturation. Rapp's model is
/// (1 + power^p)^(-1 / 2p) with the smoothness p; it has no memory and leaves the phase alone.
double compression(const Amplifier& amplifier, double input_power);

/// Raises the power of the samples by `drive`, and passes them through the amplifier.
void amplify(const Amplifier& amplifier, double drive, std::span<Complex> samples);

}  // namespace pucchsim
