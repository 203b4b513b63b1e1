#include "transmitters/waveform/ofdm.h"

#include "dsp/fft.h"

namespace pucchsim {

TimeSignal modulate_ofdm(const Carrier& carrier, const Burst& burst, int nfft, double window, int centre) {
  const int overlap = std::lround(window * kPrefixShare * nfft);
  std::vector<double> rise(overlap);
  for (int n = 0; n < overlap; ++n) rise[n] = (1 - std::cos(kPi * (n + 0.5) / overlap)) / 2;

  TimeSignal signal{nfft, centre, ComplexVector(overlap)};
  signal.samples.reserve(overlap + burst.size() * nfft * 9 / 8);
  ComplexVector body(nfft);
  for (const OfdmSymbol& symbol : burst) {
    const double scale = 1 / std::sqrt(symbol.elements.size());
    std::ranges::fill(body, Complex());
    for (size_t k = 0; k < symbol.elements.size(); ++k) {
      body[(carrier.from_centre(symbol.first_subcarrier + k) - centre + nfft) % nfft] = symbol.elements[k] * scale;
    }
    fft(body, body, FftDirection::inverse);

    const int prefix = std::lround(nfft * (carrier.window_start(symbol.time) - carrier.symbol_start(symbol.time)));
    ComplexVector& samples = signal.samples;
    const size_t start = samples.size() - overlap;
    for (int n = 0; n < overlap; ++n) samples[start + n] += rise[n] * body[nfft - prefix + n];
    samples.insert(samples.end(), body.end() - (prefix - overlap), body.end());
    signal.starts.push_back(samples.size());
    samples.insert(samples.end(), body.begin(), body.end());
    for (int n = 0; n < overlap; ++n) samples.push_back((1 - rise[n]) * body[n]);
  }
  return signal;
}

ComplexVector demodulate_ofdm(const Carrier& carrier, const TimeSignal& signal, int symbol) {
  ComplexVector spectrum(signal.nfft);
  fft(signal.useful(symbol), spectrum, FftDirection::forward);
  ComplexVector elements(kSubcarriersPerPrb * carrier.prbs);
  for (int k = 0; k < elements.size(); ++k) {
    const int bin = carrier.from_centre(k) - signal.centre;
    if (2 * std::abs(bin) < signal.nfft) elements[k] = spectrum[bin < 0 ? bin + signal.nfft : bin];
  }
  return elements;
}

}  // namespace pucchsim
