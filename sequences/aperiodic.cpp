#include "sequences/aperiodic.h"

#include <algorithm>

#include "dsp/fft.h"

namespace pucchsim {
namespace {

/// The spectrum of a symbol of `samples` samples and unit energy, followed by as much silence.
ComplexVector padded_spectrum(const ComplexVector& row, int samples) {
  ComplexVector symbol(samples);
  fft(row, symbol, FftDirection::inverse);
  const double gain = 1 / std::sqrt(energy(symbol));
  for (Complex& x : symbol) x *= gain;
  ComplexVector spectrum(2 * samples);
  fft(symbol, spectrum, FftDirection::forward);
  return spectrum;
}

}  // namespace

AperiodicCorrelation correlate_aperiodic(const SequenceSet& set) {
  constexpr int kBins = AperiodicCorrelation::kDelayBins;
  const int samples = (set.length() <= 256 ? kMethod1Oversampling : 8) * set.length();
  std::vector<ComplexVector> spectra;
  spectra.reserve(set.size());
  for (const ComplexVector& row : set.rows) spectra.push_back(padded_spectrum(row, samples));

  const auto magnitude = [&](double power) { return std::min(1.0, std::sqrt(power) / (2 * samples)); };
  std::vector<double> peak_by_delay(samples);
  std::vector<double> values;
  std::vector<PairPeak> pairs;
  ComplexVector lags(2 * samples);
  for (int a = 0; a < set.size(); ++a) {
    for (int b = a + 1; b < set.size(); ++b) {
      for (size_t k = 0; k < lags.size(); ++k) lags[k] = spectra[a][k] * std::conj(spectra[b][k]);
      fft(lags, lags, FftDirection::inverse);
      double peak = 0;
      for (int t = 0; t < samples; ++t) {
        const double power = std::max(std::norm(lags[t]), std::norm(lags[t == 0 ? 0 : 2 * samples - t]));
        peak_by_delay[t] = std::max(peak_by_delay[t], power);
        peak = std::max(peak, power);
      }
      values.push_back(magnitude(peak));
      pairs.push_back({a, b, values.back()});
    }
  }
  std::vector<double> max_by_delay(kBins);
  for (int t = 0; t < samples; ++t) {
    double& bin = max_by_delay[t * kBins / samples];
    bin = std::max(bin, magnitude(peak_by_delay[t]));
  }
  return {summarise_correlation(std::move(values), std::move(pairs)), max_by_delay};
}

}  // namespace pucchsim
