#include "receivers/correlator.h"

#include "dsp/kernels.h"

namespace pucchsim {

Correlator::Correlator(const Allocation& allocation, Groups groups, Hypotheses hypotheses, const ComplexMatrix& filters,
                       Filters mode)
    : allocation_(allocation),
      groups_(std::move(groups)),
      hypotheses_(std::move(hypotheses)),
      mode_(mode),
      despread_(allocation.subcarriers),
      plain_(filters.rows()),
      modulated_(plain_),
      power_(plain_),
      cross_(plain_) {
  for (const Allocation::Hop& group : groups_) {
    filters_.emplace_back(filters.rows(), filters.columns(),
                          [&](int r, int k) { return filters(r, k) / std::sqrt(group.count); });
  }
}

bool Correlator::filter(ConstRows candidate, ConstRows received, int group, bool modulated, Rows out) {
  const int width = allocation_.subcarriers;
  bool any = false;
  for (int l = groups_[group].first; l < groups_[group].first + groups_[group].count; ++l) {
    if (allocation_.symbols[l].is_modulated() != modulated) continue;
    (any ? simd::conj_multiply_add : simd::conj_multiply)(candidate.subspan(l * width, width),
                                                          received.subspan(l * width), despread_);
    any = true;
  }
  if (any) simd::mix(filters_[group], despread_, out);
  return any;
}

Correlator::Match Correlator::best_match(const Grid& candidates, const Grid& received) {
  const int choices = mode_ == Filters::search ? static_cast<int>(power_.size()) : 1;
  Best best;
  for (int waveform = 0; waveform < candidates.layers(); ++waveform) {
    clear(power_);
    clear(cross_);
    for (int a = 0; a < received.layers(); ++a) {
      for (int group = 0; group < groups_.size(); ++group) {
        const bool has_plain = filter(candidates.layer(waveform), received.layer(a), group, false, plain_);
        const bool has_modulated = filter(candidates.layer(waveform), received.layer(a), group, true, modulated_);
        if (has_plain) simd::conj_multiply_add(plain_, plain_, power_);
        if (has_modulated) simd::conj_multiply_add(modulated_, modulated_, power_);
        if (has_plain && has_modulated) simd::conj_multiply_add(plain_, modulated_, cross_);
      }
    }
    for (size_t r = choices; r < power_.size(); ++r) {
      power_[0].re = power_[0].re + power_[r].re;
      cross_[0] = cross_[0] + cross_[r];
    }
    for (int h = 0; h < hypotheses_.size(); ++h) {
      if (hypotheses_[h].waveform != waveform) continue;
      for (int r = 0; r < choices; ++r) {
        best.offer(combined_energy(power_[r].re, cross_[r], hypotheses_[h].symbol), r << 8 | h);
      }
    }
  }
  return {best.score, each_lane([&](int i) { return best.label[i] & 0xFF; }),
          each_lane([&](int i) { return best.label[i] >> 8; })};
}

std::vector<double> search_delays(const DelayWindow& window, const Allocation& allocation) {
  const double per_us = 1e-6 * allocation.carrier.scs_hz();
  const double width = (window.to_us - window.from_us) * per_us;
  const int steps = static_cast<int>(std::ceil(width * 8 * allocation.subcarriers));
  std::vector<double> delays = {window.from_us * per_us};
  for (int step = 1; step <= steps; ++step) delays.push_back(delays.front() + width * step / steps);
  return delays;
}

ComplexMatrix delay_filters(const std::vector<double>& delays, int subcarriers) {
  return {static_cast<int>(delays.size()), subcarriers,
          [&](int r, int k) { return phasor(k * delays[r]) / std::sqrt(subcarriers); }};
}

}  // namespace pucchsim
