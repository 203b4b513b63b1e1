#include "sequences/envelope.h"

#include <fmt/core.h>

#include <algorithm>
#include <numeric>

#include "dsp/fft.h"
#include "text/input_error.h"

namespace pucchsim {

std::vector<double> fdss_window(int length, double a) {
  std::vector<double> window(length);
  double power = 0;
  for (int k = 0; k < length; ++k) {
    window[k] = 1 - 2 * a * std::cos(2 * kPi * k / length);
    power += window[k] * window[k] / length;
  }
  for (double& weight : window) weight /= std::sqrt(power);
  return window;
}

int envelope_nfft(int length, int nfft) {
  constexpr int kMaxNfft = 1 << 20;
  if (nfft == 0) return std::max(2048, 8 * length);
  if (nfft < 8 * length || nfft > kMaxNfft) {
    throw InputError(fmt::format("nfft is {}; for length {} it must be from {} (fewer points miss the peak) to {}",
                                 nfft, length, 8 * length, kMaxNfft));
  }
  return nfft;
}

std::vector<double> sample_powers(std::span<const Complex> sequence, double fdss, int nfft) {
  const int length = static_cast<int>(sequence.size());
  ComplexVector samples(envelope_nfft(length, nfft));
  std::ranges::copy(sequence, samples.begin());
  if (fdss != 0) {
    const std::vector<double> window = fdss_window(length, fdss);
    for (int k = 0; k < length; ++k) samples[k] *= window[k];
  }
  const double mean_power = energy({samples.data(), sequence.size()});  // Parseval
  if (!(mean_power > 1e-20 * energy(sequence))) {
    throw InputError(fmt::format("a sequence has no power left under FDSS {}, so it has no PAPR", fdss));
  }
  fft(samples, samples, FftDirection::inverse);
  std::vector<double> powers(samples.size());
  std::ranges::transform(samples, powers.begin(), [&](Complex x) { return std::norm(x) / mean_power; });
  return powers;
}

double cubic_metric_db(double mean_cube) {
  // The raw cubic metric of the reference signal, and the empirical slope, that RAN1 agreed.
  constexpr double kReferenceDb = 1.52;
  constexpr double kSlope = 1.56;
  return (to_db(mean_cube) - kReferenceDb) / kSlope;
}

Envelope measure_envelope(std::span<const Complex> sequence, double fdss, int nfft) {
  const std::vector<double> powers = sample_powers(sequence, fdss, nfft);
  double peak = 0;
  double cubes = 0;
  for (const double power : powers) {
    peak = std::max(peak, power);
    cubes += power * power * power;
  }
  return {to_db(peak), cubic_metric_db(cubes / powers.size())};
}

Spread spread_of(std::span<const double> values) {
  const auto [min, max] = std::ranges::minmax(values);
  return {max, min, std::accumulate(values.begin(), values.end(), 0.0) / values.size()};
}

SetEnvelope measure_envelope(const SequenceSet& set, double fdss, int nfft) {
  std::vector<Envelope> rows;
  std::vector<double> papr_db;
  std::vector<double> cm_db;
  for (const ComplexVector& row : set.rows) {
    rows.push_back(measure_envelope(row, fdss, nfft));
    papr_db.push_back(rows.back().papr_db);
    cm_db.push_back(rows.back().cm_db);
  }
  return {rows, spread_of(papr_db), spread_of(cm_db)};
}

}  // namespace pucchsim
