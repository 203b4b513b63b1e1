#include "transmitters/waveform/emission.h"

#include <numeric>

#include "dsp/fft.h"

namespace pucchsim {

int emission_nfft(const Carrier& carrier, double bandwidth_hz) {
  return fast_fft_size(std::max(std::ceil(5 * bandwidth_hz / carrier.scs_hz()), 512.0));
}

// The burst starts and ends in silence, so one transform of all of it is its spectrum, with no window to leak.
BurstSpectrum::BurstSpectrum(const Carrier& carrier, const TimeSignal& signal)
    : bins_(fast_fft_size(signal.samples.size())),
      bin_hz_(carrier.scs_hz() * signal.nfft / bins_.size()),
      lowest_hz_(carrier.scs_hz() * signal.centre - bin_hz_ * (bins_.size() + 1) / 2) {
  thread_local ComplexVector spectrum;  // fresh memory of this size costs as much as the transform
  spectrum.resize(bins_.size());
  fft(signal.samples, spectrum, FftDirection::forward);
  const size_t half = bins_.size() / 2;
  const double scale = 1.0 / bins_.size();
  for (size_t bin = 0; bin < half; ++bin) {
    bins_[bin] = scale * std::norm(spectrum[half + bin]);
    bins_[half + bin] = scale * std::norm(spectrum[bin]);
  }
}

double BurstSpectrum::energy(double from_hz, double to_hz) const {
  const double from = std::clamp((from_hz - lowest_hz_) / bin_hz_, 0.0, bins_.size() - 1.0);
  const double to = std::clamp((to_hz - lowest_hz_) / bin_hz_, 0.0, bins_.size() - 1.0);
  const auto first = static_cast<ptrdiff_t>(from);
  const auto last = static_cast<ptrdiff_t>(to);
  return std::reduce(bins_.begin() + first, bins_.begin() + last) - (from - first) * bins_[first] +
         (to - last) * bins_[last];
}

double BurstSpectrum::energy() const {
  return std::reduce(bins_.begin(), bins_.end());
}

void InbandSums::add(const Carrier& carrier, const Burst& sent, std::span<const double> window,
                     const TimeSignal& signal) {
  struct Element {
    int subcarrier;
    Complex sent;
    Complex received;
  };
  prbs.resize(carrier.prbs);
  subcarriers.resize(sent.front().elements.size());
  const bool has_data = !std::ranges::all_of(sent, &OfdmSymbol::is_reference);
  std::vector<Element> elements;
  double ideal = 0;
  Complex product;
  for (size_t l = 0; l < sent.size(); ++l) {
    const ComplexVector received = demodulate_ofdm(carrier, signal, l);
    for (size_t k = 0; k < received.size(); ++k) prbs[k / kSubcarriersPerPrb] += std::norm(received[k]);
    if (has_data && sent[l].is_reference) continue;
    for (const int k : sent[l].counted) {
      const double shaping = sent[l].is_shaped ? window[k] : 1;
      if (shaping == 0) continue;  // FDSS 0.5 sends nothing on the first subcarrier
      const Element& element = elements.emplace_back(
          Element{k, sent[l].elements[k] / shaping, received[sent[l].first_subcarrier + k] / shaping});
      ideal += std::norm(element.sent);
      product += element.received * std::conj(element.sent);
    }
  }
  if (product == Complex()) return;
  const Complex inverse_gain = ideal / product;
  for (const Element& element : elements) {
    const Complex error = element.received * inverse_gain - element.sent;
    ErrorSums& sums = subcarriers[element.subcarrier];
    sums.ideal += std::norm(element.sent);
    sums.error += std::norm(error);
    sums.product += error * std::conj(element.sent);
  }
}

}  // namespace pucchsim
