// The estimate's error counts as noise. After combining, subcarrier k has the gain g = sum |h|^2, and in CP-OFDM its
// LLRs are conj(h) y / noise. In DFT-s-OFDM, MMSE divides by g + noise. That leaves the bias b = mean g / (g + noise),
// and an error of variance b (1 - b), so the LLRs are the equalised symbols over 1 - b.
#include "receivers/combining/demapper.h"

namespace pucchsim {

SoftDemapper::SoftDemapper(const ReceiverConfig& config, std::vector<float> comb)
    : allocation_(config.allocation),
      mapping_(allocation_),
      comb_(std::move(comb)),
      combined_(allocation_.subcarriers),
      gains_(allocation_.subcarriers),
      symbols_(mapping_.size()),
      sums_(mapping_.size()),
      llrs_(config.payload.coded_bits) {}

std::span<RealLanes> SoftDemapper::llrs(const Grid& received, const Grid& estimate, const RealLanes& noise_power,
                                        std::span<const RealLanes> errors) {
  constexpr float kLeastError = 1e-4F;
  const float comb_share = 1.F / allocation_.spreading;  // the comb has all the power
  clear(sums_);
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    if (!allocation_.symbols[l].has_data) continue;
    for (int a = 0; a < received.layers(); ++a) {
      const auto combine = a == 0 ? simd::conj_multiply : simd::conj_multiply_add;
      combine(estimate.at(a, l), received.at(a, l), combined_);
      if (allocation_.transform_precoded) combine(estimate.at(a, l), estimate.at(a, l), gains_);
    }
    RealLanes variance = noise_power * ((errors.empty() ? RealLanes{} : errors[l]) + comb_share);
    if (allocation_.transform_precoded) {
      if (allocation_.spreading > 1) simd::weigh(gains_, comb_, gains_);
      const RealLanes sum = simd::divide_by_gain(gains_, variance, combined_);
      variance = at_least(sum * (-1 / (comb_share * gains_.size())) + 1.F, kLeastError);
    }
    mapping_.unmap(combined_, l, symbols_);
    simd::scale_add(mapping_.part(symbols_, l), {1.F / variance, {}}, mapping_.part(sums_, l));
  }
  correlate_bits(allocation_.modulation, sums_, llrs_);
  return llrs_;
}

void SoftDemapper::expected_symbols(Rows out) const {
  simd::expected_symbols(llrs_, 2.F / allocation_.spreading, out);
}

}  // namespace pucchsim
