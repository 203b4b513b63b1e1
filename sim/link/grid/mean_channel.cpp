// The channel is h(l) = sum_t w(l, t) s(t), with the spectra s. With W the weights of the data symbols less their mean,
// and W^T W = V diag(p) V^T, the rows of sqrt(p) V^T s have the energy of h less its mean.
#include "sim/link/grid/mean_channel.h"

namespace pucchsim {

MeanChannel::MeanChannel(const Transmitter& transmitter, const Fading& fading, int antennas)
    : transmitter_(transmitter),
      data_symbols_(transmitter.allocation().data_symbol_count()),
      mean_(antennas, 1, transmitter.allocation().subcarriers) {
  const Allocation& allocation = transmitter.allocation();
  const Matrix<float>& weights = fading.time_weights();
  const int modes = weights.columns();
  std::vector<double> means(modes);
  for (int l = 0; l < weights.rows(); ++l) {
    for (int t = 0; allocation.symbols[l].has_data && t < modes; ++t) means[t] += weights(l, t) / double{data_symbols_};
  }
  const Eigenmodes about_mean = input_modes(ComplexMatrix(weights.rows(), modes, [&](int l, int t) {
    return allocation.symbols[l].has_data ? weights(l, t) - means[t] : 0;
  }));
  to_mean_ = Coefficients(1, modes, [&](int, int t) { return means[t]; });
  to_deviation_ = Coefficients(about_mean.rank(kFadingTail), modes, [&](int row, int t) {
    return std::sqrt(about_mean.powers[row]) * std::conj(about_mean.vectors(t, row));
  });
  deviation_.resize(to_deviation_.rows() * mean_.plane(0).size());
}

void MeanChannel::take(Fading& fading) {
  of_mean_ = {};
  for (int a = mean_.planes() - 1; a >= 0; --a) {  // the fading still has the last one's spectra
    const ConstElements spectra = fading.spectra(a);
    simd::matrix_product(to_mean_, spectra, mean_.plane(a));
    simd::matrix_product(to_deviation_, spectra, deviation_);
    transmitter_.shape(mean_.plane(a));
    transmitter_.shape(deviation_);
    const RealLanes deviation = simd::energy(deviation_);
    of_mean_.error = of_mean_.error + deviation;
    of_mean_.channel_energy = of_mean_.channel_energy + deviation + simd::energy(mean_.plane(a)) * data_symbols_;
  }
}

EstimateError MeanChannel::error_of(const Grid& constant_estimate) const {
  EstimateError sums = of_mean_;
  for (int a = 0; a < mean_.planes(); ++a)
    sums.error = sums.error + simd::distance(mean_.plane(a), constant_estimate.at(a, 0)) * data_symbols_;
  return sums;
}

}  // namespace pucchsim
