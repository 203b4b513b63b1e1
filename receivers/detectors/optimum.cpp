// The likelihood-ratio detector for a Gaussian channel of known covariance in white noise of known power.
//
// With h = F g for white g, and a waveform c, each eigenmode of the antennas, of power m, adds to the log-likelihood
//     z^H (G + noise / m)^-1 z / noise - ln det(G + noise / m),    z = F^H conj(c) y,    G = F^H |c|^2 F.
// The likeliest hypothesis wins, and the detection metric is the logarithm of the sum of all likelihoods.
#include "dsp/cholesky.h"
#include "receivers/estimation/gram.h"
#include "receivers/receiver.h"
#include "text/conflict.h"

namespace pucchsim {
namespace {

constexpr double kTail = 1e-6;

class OptimumReceiver : public Receiver {
 public:
  explicit OptimumReceiver(const ReceiverConfig& config)
      : Receiver(config),
        allocation_(config.allocation),
        hypotheses_(config.codebook.hypotheses),
        scores_(hypotheses_.size()) {
    for (int h = 0; h < hypotheses_.size(); ++h) candidates_.push_back({h, 0, hypotheses_[h].payload});
    const ComplexMatrix factor = covariance_factor(
        allocation_.elements(),
        [&](int a, int b) { return element_correlation(config.channel.correlation, allocation_, a, b); }, kTail);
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

    const Eigenmodes antennas = eigenmodes(config.channel.antenna_correlation);
    antenna_powers_.assign(antennas.powers.begin(), antennas.powers.begin() + antennas.rank(kTail));
    to_antenna_modes_ = Coefficients(adjoint(first_columns(antennas.vectors, antenna_powers_.size())));
    rotated_ = Grid(antenna_powers_.size(), allocation_.symbol_count(), width);
    weights_.resize(factor.columns());

    if (allocation_.flat_pilots && !config.shaping_in_use) return;  // then G is diagonal, and the same for all
    gram_ = Gram(factor);
    systems_.assign(config.codebook.waveforms(), Cholesky(factor.columns()));
    powers_.resize(allocation_.elements());
  }

  void prepare(const References& known) override {
    const Grid& references = known.own;
    references_ = &references;
    const int rank = static_cast<int>(mode_powers_.size());
    for (int w = 0; w < systems_.size(); ++w) {
      simd::conj_multiply(references.plane(w), references.plane(w), powers_);
      for (int c = 0; c < rank; ++c) {
        const ConstElements column = gram_.column(powers_, c);
        for (int r = c; r < rank; ++r) systems_[w].at(r, c) = column[r];
      }
    }
  }

  const Decision& receive(const Observation& observation) override {
    simd::matrix_product(to_antenna_modes_, observation.grid->all(), rotated_.all());
    clear(scores_);
    for (int w = 0; w < references_->planes(); ++w) {
      for (int a = 0; a < rotated_.planes(); ++a) add_scores(w, a, observation.noise_power.value());
    }
    const simd::Best best = simd::best_of(candidates_, scores_, scores_);
    decision_.bits.words[0] = best.label;
    decision_.metric = each_lane([&](int i) {
      float sum = 0;
      for (const ComplexLanes& score : scores_) sum += std::exp(std::max(score.re[i] - best.score[i], -30.F));
      return best.score[i] + std::log(sum);
    });
    return decision_;
  }

 private:
  /// The symbols that a hypothesis leaves as they are, or those that it modulates.
  struct Part {
    std::vector<int> symbols;
    Coefficients analysis;
    ElementBuffer despread;
    ElementBuffer modes;
  };

  void add_scores(int waveform, int antenna, float noise_power) {
    const float loading = noise_power / antenna_powers_[antenna];
    RealLanes penalty{};
    if (systems_.empty()) {
      for (size_t k = 0; k < weights_.size(); ++k) weights_[k] = 1 / std::sqrt(mode_powers_[k] + loading);
    } else {
      systems_[waveform].factor(all_lanes(loading));
      penalty = systems_[waveform].log_determinant();
    }
    for (Part& part : parts_) {
      if (part.symbols.empty()) continue;
      for (size_t n = 0; n < part.symbols.size(); ++n) {
        simd::conj_multiply(references_->at(waveform, part.symbols[n]), rotated_.at(antenna, part.symbols[n]),
                            Elements(part.despread).subspan(n * allocation_.subcarriers));
      }
      simd::matrix_product(part.analysis, part.despread, part.modes);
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
      const std::complex<float> twice(2.0 * hypotheses_[h].symbol);
      const RealLanes energy = power + cross.re * twice.real() + cross.im * twice.imag();
      scores_[h].re = scores_[h].re + energy * (1 / noise_power) - penalty;
    }
  }

  Allocation allocation_;
  std::vector<Hypothesis> hypotheses_;
  std::vector<simd::Candidate> candidates_;  ///< each with its own row of scores_
  std::vector<double> mode_powers_;
  std::vector<double> antenna_powers_;
  Coefficients to_antenna_modes_;
  std::array<Part, 2> parts_;
  Gram gram_;
  std::vector<Cholesky> systems_;  ///< G for each waveform

  const Grid* references_ = nullptr;
  Grid rotated_;
  ElementBuffer powers_;
  std::vector<float> weights_;
  ElementBuffer scores_;  ///< the log-likelihood of each hypothesis
};

}  // namespace

ReceiverType optimum_receiver() {
  ReceiverType type;
  type.name = "optimum";
  type.defaults = {{"receiver.noise", "known"}};
  type.traits = [](const ReceiverSettings&) {
    return ReceiverTraits{.needs_channel_statistics = true,
                          .needs_noise_power = true,
                          .needs_shaped_references = true,
                          .threshold_depends_on_snr = true,
                          .is_bound = true};
  };
  type.check = [](const ReceiverConfig& config) {
    require(!config.codebook.empty(), "receiver.type",
            "optimum tries every waveform of formats 0 and 1. Allowed: coherent{}",
            config.payload.is_coded() && !config.payload.has_crc() ? ", correlation" : "");
  };
  type.make = [](const ReceiverConfig& config) -> std::unique_ptr<Receiver> {
    return std::make_unique<OptimumReceiver>(config);
  };
  return type;
}

}  // namespace pucchsim
