// After combining, subcarrier k has z = sum conj(h) y with the gain g = sum |h|^2. The copies that a spectrum's
// extension holds are added too. The estimate's error counts as noise.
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
      of_symbol_(allocation.subcarriers),
      symbols_(scale == Scale::by_reliability ? mapping_.size() : 0),
      symbol_gains_(scale == Scale::by_reliability && bits_per_symbol(allocation.modulation) > 2 ? mapping_.size()
                                                                                                 : 0) {
  const bool keeps_gains = allocation.extension > 0 || !symbol_gains_.empty();
  gains_.resize(keeps_gains ? combined_.size() : std::min(combined_.size(), kCachedElements));
}

RealLanes Equaliser::combine(const Grid& received, const Grid& estimate, int l, const RealLanes& variance) {
  const bool divides = allocation_.transform_precoded || scale_ == Scale::unbiased;
  const RealLanes loading = allocation_.transform_precoded ? variance : all_lanes(1e-20F);
  RealLanes bias{};
  for (size_t first = 0; first < combined_.size(); first += kCachedElements) {
    const Elements gains = Elements(gains_).subspan(gains_.size() == combined_.size() ? first : 0,
                                                    std::min(kCachedElements, combined_.size() - first));
    const Elements combined = Elements(combined_).subspan(first);
    for (int a = 0; a < received.planes(); ++a) {
      const auto add = a == 0 ? simd::conj_multiply : simd::conj_multiply_add;
      const ConstElements channel = estimate.at(a, l).subspan(first, gains.size());
      add(channel, received.at(a, l).subspan(first), combined);
      if (divides || !symbol_gains_.empty()) add(channel, channel, gains);
    }
    if (allocation_.spreading > 1) simd::weigh(gains, comb_, gains);
    if (divides && allocation_.extension == 0) bias = bias + simd::divide_by_gain(gains, loading, combined);
  }
  if (allocation_.extension > 0) bias = simd::divide_by_gain(mapping_.fold(gains_), loading, mapping_.fold(combined_));
  return bias * (static_cast<float>(allocation_.spreading) / allocation_.dft_size());
}

void Equaliser::keep_gains(int l, const RealLanes& bias, const RealLanes& factor) {
  const Elements gains = mapping_.part(symbol_gains_, l);
  if (allocation_.transform_precoded) return std::fill(gains.begin(), gains.end(), ComplexLanes{bias * factor, {}});
  mapping_.unmap(gains_, l, {factor, {}}, gains);
}

ConstElements Equaliser::spectrum() const {
  return ConstElements(combined_).subspan(allocation_.extension, allocation_.dft_size());
}

void Equaliser::decide(const Grid& received, const Grid& estimate, const RealLanes& noise_power, Payload& bits) {
  bits.clear();
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (!allocation_.symbols[l].has_data) continue;
    const RealLanes bias = combine(received, estimate, l, noise_power);
    const RealLanes factor = allocation_.transform_precoded ? 1.F / at_least(bias, 1e-20F) : all_lanes(1.F);
    const Elements symbols = Elements(of_symbol_).first(mapping_.count(l));
    mapping_.unmap(spectrum(), l, {factor, {}}, symbols);
    demodulate(allocation_.modulation, symbols, mapping_.first(l), bits);
  }
}

ConstElements Equaliser::equalise(const Grid& received, const Grid& estimate, const RealLanes& noise_power,
                                  std::span<const RealLanes> errors) {
  constexpr float kLeastError = 1e-4F;
  const float comb_share = 1.F / allocation_.spreading;  // the comb has all the power
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (!allocation_.symbols[l].has_data) continue;
    const RealLanes variance = noise_power * ((errors.empty() ? RealLanes{} : errors[l]) + comb_share);
    const RealLanes bias = combine(received, estimate, l, variance);
    const RealLanes factor =
        1.F / (allocation_.transform_precoded ? at_least(bias * -1.F + 1.F, kLeastError) : variance);
    const Elements sum = mapping_.part(symbols_, l);
    const bool is_repeated = allocation_.repetition_of(l) > 0;
    mapping_.unmap(spectrum(), l, {factor, {}}, is_repeated ? Elements(of_symbol_).first(sum.size()) : sum);
    if (is_repeated) simd::add_weighted(sum, 1, of_symbol_, sum);
    if (!symbol_gains_.empty()) keep_gains(l, bias, factor);
  }
  return symbols_;
}

}  // namespace pucchsim
