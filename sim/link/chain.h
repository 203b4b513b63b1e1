#pragma once

#include "receivers/detector.h"
#include "sim/link/air.h"

namespace pucchsim {

/// One batch of PUCCH trials, from the messages to the receiver's decisions.
class Chain {
 public:
  virtual ~Chain() = default;

  /// Draws what the receiver meets when nothing is sent.
  virtual void draw_background(const Draws& draws) = 0;
  /// Then sends these messages (indices into uci_messages) through the wanted channel.
  virtual void draw_signal(const Draws& draws, const IntLanes& messages) = 0;

  virtual Decision receive(int point) = 0;
  /// With nothing sent. The hypotheses may be left out if no trial's presence exceeds the threshold.
  virtual Decision receive_silence(int point, float threshold) = 0;

  virtual const WeightLanes& weights() const = 0;
  /// Of the last receive(), if the receiver estimates the channel.
  virtual EstimationError estimation() const { return {}; }
};

/// Simulates every resource element.
std::unique_ptr<Chain> grid_chain(const Setup& setup, Domain domain);

}  // namespace pucchsim
