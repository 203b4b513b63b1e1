// After combining, subcarrier k has z = sum conj(h) y with the gain g = sum |h|^2. The estimate's error counts as
// noise.
//
// In CP-OFDM, z / g is unbiased and z / noise is in proportion to the LLRs. In DFT-s-OFDM, MMSE divides by g + noise.
// That leaves the bias b = mean g / (g + noise) and an error of variance b (1 - b), so the equalised symbols are
// unbiased over b, and like LLRs over 1 - b.
#include "receivers/combining/equaliser.h"

#include "dsp/kernels.h"
#include "receivers/combining/own_elements.h"

namespace pucchsim {

Equaliser::Equaliser(const Allocation& allocation, Scale scale)
    : allocation_(allocation),
      scale_(scale),
      mapping_(allocation),
      comb_(data_comb_mask(allocation)),
      combined_(allocation.subcarriers),
      gains_(std::min(combined_.size(), kCachedRows)),
      repeated_(allocation.symbols.back().time < kSymbolsPerSlot ? 0 : mapping_.size()),
      symbols_(mapping_.size()) {}

RealLanes Equaliser::equalise_symbol(const Grid& received, const Grid& estimate, int l, const RealLanes& variance) {
  const bool divides = allocation_.transform_precoded || scale_ == Scale::unbiased;
  const RealLanes loading = allocation_.transform_precoded ? variance : all_lanes(1e-20F);
  RealLanes bias{};
  for (size_t first = 0; first < combined_.size(); first += kCachedRows) {
    const Rows gains = Rows(gains_).first(std::min(kCachedRows, combined_.size() - first));
    const Rows combined = Rows(combined_).subspan(first);
    for (int a = 0; a < received.layers(); ++a) {
      const auto combine = a == 0 ? simd::conj_multiply : simd::conj_multiply_add;
      const ConstRows channel = estimate.at(a, l).subspan(first, gains.size());
      combine(channel, received.at(a, l).subspan(first), combined);
      if (divides) combine(channel, channel, gains);
    }
    if (allocation_.spreading > 1) simd::weigh(gains, comb_, gains);
    if (divides) bias = bias + simd::divide_by_gain(gains, loading, combined);
  }
  bias = bias * (static_cast<float>(allocation_.spreading) / combined_.size());
  if (!allocation_.transform_precoded) return divides ? all_lanes(1.F) : 1.F / variance;
  constexpr float kLeastError = 1e-4F;
  return 1.F / (scale_ == Scale::unbiased ? at_least(bias, 1e-20F) : at_least(bias * -1.F + 1.F, kLeastError));
}

ConstRows Equaliser::equalise(const Grid& received, const Grid& estimate, const RealLanes& noise_power,
                              std::span<const RealLanes> errors) {
  const float comb_share = 1.F / allocation_.spreading;  // the comb has all the power
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (!allocation_.symbols[l].has_data) continue;
    const RealLanes variance = noise_power * ((errors.empty() ? RealLanes{} : errors[l]) + comb_share);
    const ComplexLanes factor = {equalise_symbol(received, estimate, l, variance), {}};
    const Rows sum = mapping_.part(symbols_, l);
    if (allocation_.symbols[l].time < kSymbolsPerSlot) {
      mapping_.unmap(combined_, l, symbols_);
      simd::scale(sum, factor, sum);
    } else {
      mapping_.unmap(combined_, l, repeated_);
      simd::scale_add(mapping_.part(repeated_, l), factor, sum);
    }
  }
  return symbols_;
}

}  // namespace pucchsim
