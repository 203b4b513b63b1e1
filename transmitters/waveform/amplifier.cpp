#include "transmitters/waveform/amplifier.h"

namespace pucchsim {

double compression(const Amplifier& amplifier, double input_power) {
  if (amplifier.model != AmplifierModel::rapp) return 1;
  // The usual smoothness needs only roots, which are several times quicker.
  if (amplifier.smoothness == 2) return 1 / std::sqrt(std::sqrt(static_cast<float>(1 + input_power * input_power)));
  // Single precision halves the time, and its noise lies 140 dB down. Above saturation the same law is written with
  // the inverse power, so that it cannot overflow.
  const auto p = static_cast<float>(amplifier.smoothness);
  const bool saturated = input_power > 1;
  const auto power = static_cast<float>(saturated ? 1 / input_power : input_power);
  const double knee = std::pow(1 + std::pow(power, p), -0.5F / p);
  return saturated ? knee / std::sqrt(input_power) : knee;
}

void amplify(const Amplifier& amplifier, double drive, std::span<Complex> samples) {
  const double gain = std::sqrt(drive);
  for (Complex& x : samples) x *= gain * compression(amplifier, drive * std::norm(x));
}

}  // namespace pucchsim
