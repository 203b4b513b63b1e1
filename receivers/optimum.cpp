#include "receivers/optimum.h"

#include "dsp/cholesky.h"
#include "receivers/gram.h"

namespace pucchsim {
namespace {

constexpr double kTail = 1e-6;

class OptimumDetector : public Detector {
 public:
  OptimumDetector(const Briefing& briefing, const Hypotheses& hypotheses)
      : allocation_(briefing.allocation), hypotheses_(hypotheses), scores_(hypotheses.size()) {
    const ComplexMatrix factor = covariance_factor(
        allocation_.elements(),
        [&](int a, int b) { return element_correlation(briefing.channel.correlation, allocation_, a, b); }, kTail);
    mode_powers_ = column_powers(factor);
    for (int l = 0; l < allocation_.symbol_count(); ++l)
      parts_[allocation_.symbols[l].is_modulated()].symbols.push_back(l);
    const int width = allocation_.subcarriers;
    for (Part& part : parts_) {
      part.despread.resize(part.symbols.size() * width);
      part.modes.resize(factor.columns());
      part.analysis = Coefficients(factor.columns(), part.despread.size(), [&](int mode, int n) {
        return std::conj(factor(part.symbols[n / width] * width + n % width, mode));
      });
    }

    const Eigenmodes antennas = eigenmodes(briefing.channel.antenna_correlation);
    antenna_powers_.assign(antennas.powers.begin(), antennas.powers.begin() + antennas.rank(kTail));
    to_antenna_modes_ = Coefficients(adjoint(first_columns(antennas.vectors, antenna_powers_.size())));
    rotated_ = Grid(antenna_powers_.size(), allocation_.symbol_count(), width);
    weights_.resize(factor.columns());

    if (allocation_.flat_pilots && !briefing.shaping_in_use) return;  // then G is diagonal, and the same for all
    gram_ = Gram(factor);
    systems_.assign(waveform_count(hypotheses), Cholesky(factor.columns()));
    powers_.resize(allocation_.elements());
  }

  void prepare(const Grid& candidates) override {
    candidates_ = &candidates;
    const int rank = static_cast<int>(mode_powers_.size());
    for (int w = 0; w < systems_.size(); ++w) {
      simd::conj_multiply(candidates.layer(w), candidates.layer(w), powers_);
      for (int c = 0; c < rank; ++c) {
        const ConstRows column = gram_.column(powers_, c);
        for (int r = c; r < rank; ++r) systems_[w].at(r, c) = column[r];
      }
    }
  }

  Decision detect(const Reception& reception) override {
    simd::mix(to_antenna_modes_, reception.received.all(), rotated_.all());
    std::ranges::fill(scores_, RealLanes{});
    for (int w = 0; w < candidates_->layers(); ++w) {
      for (int a = 0; a < rotated_.layers(); ++a) add_scores(w, a, reception.noise_power);
    }
    Best best;
    for (int h = 0; h < scores_.size(); ++h) best.offer(scores_[h], h);
    return {best.label, each_lane([&](int i) {
              float sum = 0;
              for (const RealLanes& score : scores_) sum += std::exp(std::max(score[i] - best.score[i], -30.F));
              return best.score[i] + std::log(sum);
            })};
  }

 private:
  /// The symbols that a hypothesis leaves as they are, or those that it modulates.
  struct Part {
    std::vector<int> symbols;
    Coefficients analysis;
    RowBuffer despread;
    RowBuffer modes;
  };

  void add_scores(int waveform, int antenna, float noise_power) {
    const float load = noise_power / antenna_powers_[antenna];
    RealLanes penalty{};
    if (systems_.empty()) {
      for (size_t k = 0; k < weights_.size(); ++k) weights_[k] = 1 / std::sqrt(mode_powers_[k] + load);
    } else {
      systems_[waveform].factor(all_lanes(load));
      penalty = systems_[waveform].log_determinant();
    }
    for (Part& part : parts_) {
      if (part.symbols.empty()) continue;
      for (size_t n = 0; n < part.symbols.size(); ++n) {
        simd::conj_multiply(candidates_->at(waveform, part.symbols[n]), rotated_.at(antenna, part.symbols[n]),
                            Rows(part.despread).subspan(n * allocation_.subcarriers));
      }
      simd::mix(part.analysis, part.despread, part.modes);
      if (systems_.empty()) {
        simd::weigh(part.modes, weights_, part.modes);
      } else {
        systems_[waveform].whiten(part.modes);
      }
    }
    const RealLanes power = simd::energy(parts_[0].modes) + simd::energy(parts_[1].modes);
    const ComplexLanes cross = simd::dot(parts_[0].modes, parts_[1].modes);
    for (size_t h = 0; h < hypotheses_.size(); ++h) {
      if (hypotheses_[h].waveform != waveform) continue;
      scores_[h] = scores_[h] + combined_energy(power, cross, hypotheses_[h].symbol) * (1 / noise_power) - penalty;
    }
  }

  Allocation allocation_;
  Hypotheses hypotheses_;
  std::vector<double> mode_powers_;
  std::vector<double> antenna_powers_;
  Coefficients to_antenna_modes_;
  std::array<Part, 2> parts_;
  Gram gram_;
  std::vector<Cholesky> systems_;  ///< G for each waveform

  const Grid* candidates_ = nullptr;
  Grid rotated_;
  RowBuffer powers_;
  std::vector<float> weights_;
  std::vector<RealLanes> scores_;
};

}  // namespace

std::unique_ptr<Detector> optimum_detector(const Briefing& briefing, const Hypotheses& hypotheses) {
  return std::make_unique<OptimumDetector>(briefing, hypotheses);
}

}  // namespace pucchsim
