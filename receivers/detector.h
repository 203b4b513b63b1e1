#pragma once

#include <memory>

#include "dsp/hypothesis.h"
#include "receivers/receiver.h"

namespace pucchsim {

struct Decision {
  IntLanes hypothesis{};
  RealLanes presence{};  ///< the statistic that is compared with the DTX threshold
};

/// A PUCCH receiver.
class Detector {
 public:
  virtual ~Detector() = default;

  /// Takes the batch's candidate waveforms, a layer for each. They stay valid until the next call.
  virtual void prepare(const Grid& candidates) = 0;

  virtual Decision detect(const Reception& reception) = 0;

  /// Like detect(), but may leave the hypotheses out if no trial's presence exceeds the threshold.
  virtual Decision detect_above(const Reception& reception, float /*threshold*/) { return detect(reception); }

  /// The channel estimate of the last detect(), if the receiver makes one.
  virtual const Grid* channel_estimate() const { return nullptr; }
};

std::unique_ptr<Detector> make_detector(const Briefing& briefing, const Hypotheses& hypotheses);

/// The largest of several scores in each trial, and the label that it came with. The first wins a tie.
struct Best {
  RealLanes score = all_lanes(-1e38F);
  IntLanes label{};

  void offer(const RealLanes& other, int other_label) {
    label = each_lane([&](int i) {
      const int32_t wins = other[i] > score[i] ? -1 : 0;
      return (other_label & wins) | (label[i] & ~wins);
    });
    score = at_least(other, score);
  }
};

/// |a + conj(symbol) b|^2 from power = |a|^2 + |b|^2 and cross = conj(a) b, or from their sums over branches.
inline RealLanes combined_energy(const RealLanes& power, const ComplexLanes& cross, Complex symbol) {
  return power + cross.re * static_cast<float>(2 * symbol.real()) + cross.im * static_cast<float>(2 * symbol.imag());
}

}  // namespace pucchsim
