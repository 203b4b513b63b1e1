#include "receivers/correlator.h"

namespace pucchsim {

Correlator::Correlator(const ReceiverConfig& config, Groups groups, const ComplexMatrix& filters, Filters mode)
    : width_(config.allocation.subcarriers),
      choices_(mode == Filters::search ? filters.rows() : 1),
      despread_(width_),
      plain_(filters.rows()),
      modulated_(plain_),
      power_(1, config.codebook.waveforms(), filters.rows()),
      cross_(power_) {
  for (const Allocation::Hop& group : groups) {
    filters_.emplace_back(filters.rows(), filters.columns(),
                          [&](int r, int k) { return filters(r, k) / std::sqrt(group.count); });
  }
  for (const bool modulated : {false, true}) {
    for (int g = 0; g < groups.size(); ++g) {
      Part& part = parts_.emplace_back(Part{g, modulated});
      for (int l = groups[g].first; l < groups[g].first + groups[g].count; ++l) {
        if (config.allocation.symbols[l].is_modulated() == modulated) part.symbols.push_back(l);
      }
      if (part.symbols.empty()) continue;
      part_weights_.insert(part_weights_.end(), config.antennas,
                           std::sqrt(1.0 * part.symbols.size() / groups[g].count));
    }
  }
  weighted_.resize(part_weights_.size());
  for (const Hypothesis& hypothesis :
       config.codebook.empty() ? std::vector<Hypothesis>(1) : config.codebook.hypotheses) {
    for (int r = 0; r < choices_; ++r) {
      candidates_.push_back({hypothesis.waveform * filters.rows() + r, std::complex<float>(hypothesis.symbol),
                             hypothesis.payload * choices_ + r});
    }
  }
}

void Correlator::filter(ConstRows reference, ConstRows received, const Part& part, Rows out) {
  for (const int l : part.symbols) {
    const auto despread = l == part.symbols.front() ? simd::conj_multiply : simd::conj_multiply_add;
    despread(reference.subspan(l * width_, width_), received.subspan(l * width_), despread_);
  }
  simd::matrix_product(filters_[part.group], despread_, out);
}

Correlator::Match Correlator::best_match(const Grid& references, const Grid& received) {
  const size_t groups = filters_.size();
  clear(power_.all());
  clear(cross_.all());
  for (int waveform = 0; waveform < references.layers(); ++waveform) {
    const Rows power = power_.at(0, waveform);
    const Rows cross = cross_.at(0, waveform);
    for (int a = 0; a < received.layers(); ++a) {
      for (size_t g = 0; g < groups; ++g) {
        const auto add_part = [&](const Part& part, Rows out) {
          if (part.symbols.empty()) return false;
          filter(references.layer(waveform), received.layer(a), part, out);
          simd::conj_multiply_add(out, out, power);
          return true;
        };
        const bool has_plain = add_part(parts_[g], plain_);
        if (add_part(parts_[groups + g], modulated_) && has_plain) simd::conj_multiply_add(plain_, modulated_, cross);
      }
    }
    for (size_t r = choices_; r < power.size(); ++r) {
      power[0].re = power[0].re + power[r].re;
      cross[0] = cross[0] + cross[r];
    }
  }
  return best_of_sums();
}

ComplexMatrix Correlator::projections(const Grid& references) const {
  std::vector<Part> parts;
  std::ranges::copy_if(parts_, std::back_inserter(parts), [](const Part& part) { return !part.symbols.empty(); });
  ComplexMatrix rows(references.layers() * parts.size(), references.layer(0).size());
  for (int row = 0; row < rows.rows(); ++row) {
    const std::vector<int>& symbols = parts[row % parts.size()].symbols;
    for (const int l : symbols) {
      for (int n = l * width_; n < (l + 1) * width_; ++n) {
        rows(row, n) = std::conj(references.layer(row / parts.size())[n].at(0)) / std::sqrt(symbols.size() * width_);
      }
    }
  }
  return rows;
}

Correlator::Match Correlator::best_match(ConstRows projections) {
  const size_t block = weighted_.size();
  for (int waveform = 0; waveform < power_.symbols(); ++waveform) {
    ConstRows own = projections.subspan(waveform * block, block);
    if (!parts_.front().symbols.empty() && !parts_.back().symbols.empty()) {
      simd::weigh(own, part_weights_, weighted_);
      own = weighted_;
      cross_.all()[waveform] = simd::dot(own.first(block / 2), own.last(block / 2));
    }
    power_.all()[waveform].re = simd::energy(own);
  }
  return best_of_sums();
}

Correlator::Match Correlator::best_of_sums() const {
  const simd::Best best = simd::best_of(candidates_, power_.all(), cross_.all());
  const uint32_t choices = choices_;
  if (choices == 1) return {best.score, best.label, {}};
  return {best.score, each_lane([&](int i) { return best.label[i] / choices; }),
          each_lane([&](int i) { return static_cast<int32_t>(best.label[i] % choices); })};
}

std::vector<double> search_delays(const SearchWindow& window_us, const Allocation& allocation) {
  const double per_us = 1e-6 * allocation.carrier.scs_hz();
  const double width = (window_us.to - window_us.from) * per_us;
  const int steps = static_cast<int>(std::ceil(width * 8 * allocation.subcarriers));
  std::vector<double> delays = {window_us.from * per_us};
  for (int step = 1; step <= steps; ++step) delays.push_back(delays.front() + width * step / steps);
  return delays;
}

ComplexMatrix delay_filters(const std::vector<double>& delays, int subcarriers) {
  return {static_cast<int>(delays.size()), subcarriers,
          [&](int r, int k) { return phasor(k * delays[r]) / std::sqrt(subcarriers); }};
}

}  // namespace pucchsim
