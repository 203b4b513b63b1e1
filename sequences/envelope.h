#pragma once

#include <span>
#include <vector>

#include "sequences/sequence_set.h"

namespace pucchsim {

/// The spectral shaping window 1 - 2a cos(2 pi k / length), which is the filter [-a, 1, -a], scaled to mean power 1.
std::vector<double> fdss_window(int length, double a);

/// The power of each sample of the shaped, zero-padded `nfft`-point IFFT, scaled to mean 1.
std::vector<double> sample_powers(std::span<const Complex> sequence, double fdss, int nfft);

/// The transform size that `nfft` stands for. Throws InputError unless it is 0 or at least 8 x length.
int envelope_nfft(int length, int nfft);

/// From the mean cube of the sample powers, which have mean 1.
double cubic_metric_db(double mean_cube);

/// Peak power and cubic metric of one OFDM symbol.
struct Envelope {
  double papr_db = 0;
  double cm_db = 0;
};

/// From the zero-padded `nfft`-point IFFT of the shaped sequence. nfft = 0 takes 2048, or 8 x length if that is more.
Envelope measure_envelope(std::span<const Complex> sequence, double fdss = 0, int nfft = 0);

struct Spread {
  double max = 0;
  double min = 0;
  double mean = 0;
};

Spread spread_of(std::span<const double> values);

struct SetEnvelope {
  std::vector<Envelope> rows;
  Spread papr_db;
  Spread cm_db;
};

SetEnvelope measure_envelope(const SequenceSet& set, double fdss = 0, int nfft = 0);

}  // namespace pucchsim
