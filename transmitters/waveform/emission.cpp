#include "transmitters/waveform/emission.h"

#include "dsp/fft.h"

namespace pucchsim {

int emission_nfft(const Carrier& carrier, const RadioChannel& channel) {
  return fast_fft_size(std::ceil(5 * channel.spacing_hz / carrier.scs_hz()));
}

ChannelEnergies measure_channels(const Carrier& carrier, const RadioChannel& channel, const TimeSignal& signal) {
  // The burst starts and ends in silence, so one transform of all of it is its spectrum, with no window to leak.
  const int size = fast_fft_size(signal.samples.size());
  ComplexVector spectrum(size);
  fft(signal.samples, spectrum, FftDirection::forward);
  const double bin_hz = carrier.scs_hz() * signal.nfft / size;
  const auto energy_around = [&](double centre_hz) {
    const double from = (centre_hz - channel.filter_hz / 2) / bin_hz;
    const double to = (centre_hz + channel.filter_hz / 2) / bin_hz;
    double sum = 0;
    for (int bin = std::lround(from); bin <= std::lround(to); ++bin) {
      const double inside = std::min(bin + 0.5, to) - std::max(bin - 0.5, from);
      sum += inside * std::norm(spectrum[bin < 0 ? bin + size : bin]);
    }
    return sum / size;
  };
  return {energy_around(-channel.spacing_hz), energy_around(0), energy_around(channel.spacing_hz)};
}

ErrorEnergies measure_error(const Carrier& carrier, const Burst& sent, std::span<const double> window,
                            const TimeSignal& signal) {
  double ideal = 0;
  double received = 0;
  Complex product;
  for (size_t l = 0; l < sent.size(); ++l) {
    const ComplexVector elements = demodulate_ofdm(carrier, signal.useful(l), sent[l]);
    for (const int k : sent[l].counted) {
      const double shaping = sent[l].is_shaped ? window[k] : 1;
      if (shaping == 0) continue;  // FDSS 0.5 sends nothing on the first subcarrier
      const Complex x = sent[l].elements[k] / shaping;
      const Complex y = elements[k] / shaping;
      ideal += std::norm(x);
      received += std::norm(y);
      product += y * std::conj(x);
    }
  }
  if (product == Complex()) return {};
  // With the least-squares gain g = product / ideal, this is sum abs(y / g - x)^2 / ideal.
  const double share = received * ideal / std::norm(product) - 1;
  constexpr double kRounding = 1e-12;
  return {share > kRounding ? share * ideal : 0, ideal};
}

}  // namespace pucchsim
