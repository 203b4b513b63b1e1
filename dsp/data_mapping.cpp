#include "dsp/data_mapping.h"

#include "dsp/fft.h"

namespace pucchsim {

DataMapping::DataMapping(const Allocation& allocation) : allocation_(allocation) {
  const int width = allocation.subcarriers;
  for (int k = 0; k < width; ++k) {
    if (allocation.is_data({.has_pilots = true, .has_data = true}, k)) between_pilots_.push_back(k);
  }
  for (int l = 0; l < allocation.symbol_count(); ++l) {
    if (l % (allocation.symbol_count() / allocation.repetitions) == 0) size_ = 0;
    firsts_.push_back(size_);
    const Allocation::Symbol& symbol = allocation.symbols[l];
    size_ += counts_.emplace_back(!symbol.has_data    ? 0
                                  : symbol.has_pilots ? between_pilots_.size()
                                                      : allocation.dft_size() / allocation.spreading);
  }
  if (!allocation.transform_precoded || width > kSubcarriersPerPrb) return;
  // A block that is repeated under a cover has its spectrum on one comb.
  const ComplexMatrix precoder(width, width / allocation.spreading, [&](int k, int n) {
    const bool on_comb = k % allocation.spreading == allocation.data_comb;
    return phasor(-1.0 * k * n / width) * (on_comb ? allocation.spreading / std::sqrt(width) : 0);
  });
  precoder_.emplace(precoder);
  inverse_ = precoder_->adjoint();
}

PUCCHSIM_WIDE void DataMapping::map_symbol(ConstElements in, int l, Elements plane) const {
  const Elements out = plane.subspan(l * allocation_.subcarriers, allocation_.subcarriers);
  if (allocation_.symbols[l].has_pilots) {
    for (size_t n = 0; n < in.size(); ++n) out[between_pilots_[n]] = in[n];
  } else if (!allocation_.transform_precoded) {
    copy(in, out);
  } else if (precoder_) {
    precoder_->apply(in, out);
  } else {
    const int edge = allocation_.extension;
    const Elements spectrum = out.subspan(edge, in.size());
    fft(in, spectrum, FftDirection::forward);
    simd::scale(spectrum, broadcast(1 / std::sqrt(in.size())), spectrum);
    copy(spectrum.last(edge), out);
    copy(spectrum.first(edge), out.last(edge));
  }
}

void DataMapping::map(ConstElements symbols, Elements plane) const {
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (counts_[l] > 0) map_symbol(symbols.subspan(firsts_[l], counts_[l]), l, plane);
  }
}

void DataMapping::map(const Payload& bits, Elements plane) const {
  thread_local ElementBuffer buffer;
  if (buffer.size() < allocation_.subcarriers) buffer.resize(allocation_.subcarriers);
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (counts_[l] == 0) continue;
    const bool is_direct = counts_[l] == allocation_.subcarriers && !allocation_.transform_precoded;
    const Elements symbols = (is_direct ? plane.subspan(l * allocation_.subcarriers) : buffer).first(counts_[l]);
    modulate(allocation_.modulation, bits, symbols, firsts_[l]);
    if (!is_direct) map_symbol(symbols, l, plane);
  }
}

Elements DataMapping::fold(Elements subcarriers) const {
  const int edge = allocation_.extension;
  if (edge == 0) return subcarriers;
  const Elements spectrum = subcarriers.subspan(edge, allocation_.dft_size());
  simd::add_weighted(spectrum.last(edge), 1, subcarriers, spectrum.last(edge));
  simd::add_weighted(spectrum.first(edge), 1, subcarriers.last(edge), spectrum);
  return spectrum;
}

PUCCHSIM_WIDE void DataMapping::unmap(ConstElements subcarriers, int l, const ComplexLanes& factor,
                                      Elements out) const {
  if (allocation_.symbols[l].has_pilots) {
    for (size_t n = 0; n < out.size(); ++n) out[n] = subcarriers[between_pilots_[n]] * factor;
  } else if (!allocation_.transform_precoded) {
    simd::scale(subcarriers, factor, out);
  } else if (precoder_) {
    inverse_.apply(subcarriers, out);
    simd::scale(out, factor, out);
  } else {
    fft(subcarriers, out, FftDirection::inverse);
    simd::scale(out, factor * static_cast<float>(1 / std::sqrt(out.size())), out);
  }
}

}  // namespace pucchsim
