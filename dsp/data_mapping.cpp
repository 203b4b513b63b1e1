#include "dsp/data_mapping.h"

#include <utility>

#include "dsp/fft.h"

namespace pucchsim {

DataMapping::DataMapping(const Allocation& allocation) : allocation_(allocation) {
  const int width = allocation.subcarriers;
  for (int k = 0; k < width; ++k) {
    if (!allocation.is_pilot_subcarrier(k)) between_pilots_.push_back(k);
  }
  for (int l = 0, slot = 0; l < allocation.symbol_count(); ++l) {
    const int now = allocation.symbols[l].time / kSymbolsPerSlot;
    if (std::exchange(slot, now) != now) size_ = 0;
    firsts_.push_back(size_);
    const Allocation::Symbol& symbol = allocation.symbols[l];
    size_ += counts_.emplace_back(!symbol.has_data    ? 0
                                  : symbol.has_pilots ? between_pilots_.size()
                                                      : width / allocation.spreading);
  }
  if (!allocation.transform_precoded || width > kSubcarriersPerPrb) return;
  // A block that is repeated under a cover has its spectrum on one comb.
  const ComplexMatrix precoder(width, width / allocation.spreading, [&](int k, int n) {
    const bool on_comb = k % allocation.spreading == allocation.data_comb;
    return phasor(-1.0 * k * n / width) * (on_comb ? allocation.spreading / std::sqrt(width) : 0);
  });
  precoder_ = Coefficients(precoder);
  inverse_ = Coefficients(adjoint(precoder));
}

PUCCHSIM_WIDE void DataMapping::map(ConstRows symbols, Rows layer) const {
  const int width = allocation_.subcarriers;
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (counts_[l] == 0) continue;
    const ConstRows in = symbols.subspan(firsts_[l], counts_[l]);
    const Rows out = layer.subspan(l * width, width);
    if (allocation_.symbols[l].has_pilots) {
      for (size_t n = 0; n < in.size(); ++n) out[between_pilots_[n]] = in[n];
    } else if (!allocation_.transform_precoded) {
      copy(in, out);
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
  if (allocation_.symbols[l].has_pilots) {
    for (size_t n = 0; n < out.size(); ++n) out[n] = subcarriers[between_pilots_[n]];
  } else if (!allocation_.transform_precoded) {
    copy(subcarriers, out);
  } else if (inverse_.rows() > 0) {
    simd::matrix_product(inverse_, subcarriers, out);
  } else {
    fft(subcarriers, out, FftDirection::inverse);
    simd::scale(out, broadcast(1 / std::sqrt(out.size())), out);
  }
}

}  // namespace pucchsim
