#include "dsp/data_mapping.h"

#include <utility>

#include "dsp/fft.h"

namespace pucchsim {

DataMapping::DataMapping(const Allocation& allocation) : allocation_(allocation) {
  const int width = allocation.subcarriers;
  for (int k = 0; k < width; ++k) {
    if (allocation.transform_precoded || !allocation.is_pilot_subcarrier(k)) data_subcarriers_.push_back(k);
  }
  per_symbol_ = static_cast<int>(data_subcarriers_.size()) / allocation.spreading;
  for (int l = 0, slot = 0; l < allocation.symbol_count(); ++l) {
    const int now = allocation.symbols[l].time / kSymbolsPerSlot;
    if (std::exchange(slot, now) != now) size_ = 0;
    firsts_.push_back(size_);
    size_ += has_data(l) ? per_symbol_ : 0;
  }
  if (!allocation.transform_precoded || width > kSubcarriersPerPrb) return;
  // A block that is repeated under a cover has its spectrum on one comb.
  const ComplexMatrix precoder(width, per_symbol_, [&](int k, int n) {
    const bool on_comb = k % allocation.spreading == allocation.data_comb;
    return phasor(-1.0 * k * n / width) * (on_comb ? allocation.spreading / std::sqrt(width) : 0);
  });
  precoder_ = Coefficients(precoder);
  inverse_ = Coefficients(adjoint(precoder));
}

PUCCHSIM_WIDE void DataMapping::map(ConstRows symbols, Rows layer) const {
  const int width = allocation_.subcarriers;
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (!has_data(l)) continue;
    const ConstRows in = symbols.subspan(firsts_[l], per_symbol_);
    const Rows out = layer.subspan(l * width, width);
    if (!allocation_.transform_precoded) {
      for (int n = 0; n < per_symbol_; ++n) out[data_subcarriers_[n]] = in[n];
    } else if (precoder_.rows() > 0) {
      simd::matrix_product(precoder_, in, out);
    } else {
      fft(in, out, FftDirection::forward);
      simd::scale(out, broadcast(1 / std::sqrt(width)), out);
    }
  }
}

void DataMapping::unmap(ConstRows subcarriers, int l, Rows symbols) const {
  const Rows out = part(symbols, l);
  if (!allocation_.transform_precoded) {
    for (int n = 0; n < per_symbol_; ++n) out[n] = subcarriers[data_subcarriers_[n]];
  } else if (inverse_.rows() > 0) {
    simd::matrix_product(inverse_, subcarriers, out);
  } else {
    fft(subcarriers, out, FftDirection::inverse);
    simd::scale(out, broadcast(1 / std::sqrt(out.size())), out);
  }
}

}  // namespace pucchsim
