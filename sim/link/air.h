#pragma once

#include "sim/scenario/setup.h"
#include "transmitters/transmitter.h"

namespace pucchsim {

/// The channel of the wanted user, weakened by channel.loss_db.
Channel wanted_channel(const Setup& setup);

/// The largest tilt that importance sampling needs for this curve; see FadeBias.
double deepest_fade(const Setup& setup);

/// What a receiver is told about a curve.
Briefing briefing_for(const Setup& setup, const Allocation& allocation);

/// Everything between the transmitters and the receiver: each user's channel, the interferers, and the noise.
class Air {
 public:
  /// `wanted` must outlive this.
  Air(const Setup& setup, Domain domain, const Transmitter& wanted);

  /// Draws noise and interference for the batch.
  ///
  /// White noise stays white when each element is turned. `phases`, if not empty, turns it with the wanted sequence,
  /// so that curves of different sets meet the same noise after despreading.
  void draw_background(const Draws& draws, const IntLanes& slots, const IntLanes& groups, ConstRows phases);

  /// Then passes what the wanted transmitter has sent through its channel.
  void draw_wanted(const Draws& draws, const IntLanes& slots);

  /// What arrives at one SNR point, with or without the wanted signal. Valid until the next call.
  Reception receive(int point, bool with_signal);

  /// The wanted user's true channel, shaping included.
  const Grid& channel() const { return channel_; }
  const WeightLanes& weights() const { return wanted_.fading.weights(); }

 private:
  struct User {
    User(const Transmitter& transmitter, const Signal& signal, const Channel& channel, const Allocation& observed,
         Domain domain);
    void propagate(const Draws& draws, const IntLanes& slots, Grid& received, Grid* response);

    Fading fading;
    std::unique_ptr<Propagation> propagation;
    Grid neighbours;
    std::vector<SentSymbol> symbols;  ///< rows of the transmitter's grid, then of `neighbours`
  };

  struct Other {
    Signal signal;
    bool follows_noise;  ///< its level is an INR
    std::unique_ptr<Transmitter> transmitter;
    std::unique_ptr<User> user;
  };

  const Transmitter& transmitter_;
  User wanted_;
  std::vector<Other> others_;
  std::vector<float> noise_powers_;
  int idle_elements_;

  Grid channel_;
  Grid interference_;  ///< at a fixed SIR
  Grid signal_;        ///< the wanted signal and that interference
  Grid noise_;         ///< of power 1, with the interference at a fixed INR
  Grid received_;
  RealLanes idle_energy_{};
};

/// sum |estimate - channel|^2 and sum |channel|^2 over the data elements, in each trial.
struct EstimationError {
  RealLanes error{};
  RealLanes power{};
};

EstimationError estimation_error(const Allocation& allocation, const Grid& estimate, const Grid& channel);

}  // namespace pucchsim
