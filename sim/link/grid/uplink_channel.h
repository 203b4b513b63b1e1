#pragma once

#include "sim/link/grid/mean_channel.h"
#include "sim/link/grid/ue.h"
#include "sim/link/grid/white_noise.h"

namespace pucchsim {

/// Everything between the transmitters and one allocation of the receiver: each user's channel, and the noise.
///
/// The users that are decoded there are numbered by their place in `decoded`.
class UplinkChannel {
 public:
  /// `decoded` are indices into `ues`, of users whose allocations coincide. `ues` must outlive this.
  UplinkChannel(const Setup& setup, Domain domain, const std::vector<Ue>& ues, const std::vector<int>& decoded);

  /// See WhiteNoise for the phases, which must stay valid. If this is never called, there is no noise.
  void draw_noise(const Draws& draws, std::span<const ConstElements> phases);

  /// After that, passes what all have sent through their channels. A lone decoded user may be left out, with `first`
  /// false.
  void draw_signals(const Draws& draws, bool first);

  /// What arrives at one SNR point, perhaps with one decoded user in DTX. Valid until the next call.
  const Grid& arrival(int point, int silent);
  /// The same with noise, for a receiver.
  Observation observe(int point, int silent = kNobody);
  /// Whether an interferer's power goes with that of the noise.
  bool has_inr() const;

  /// From now on, channel() gives each decoded user's true channel, shaping included.
  void keep_channels();
  const Grid& channel(int decoded) const { return decoded_[decoded].channel; }

  /// Keeps what estimate_error() needs from now on, for estimates that are a Grid::constant() or not.
  void expect_estimates(int decoded, bool are_constant);
  EstimateError estimate_error(int decoded, const Grid& estimate) const;

  const WeightLanes& weights() const { return *weights_; }

 private:
  /// The way of one user's signal to the allocation.
  struct Way {
    Way(const Ue& sender, const Allocation& observed, Domain own_domain);
    void propagate(const Draws& draws, const Grid* before, Grid& received, Grid* response = nullptr);

    const Ue& ue;
    Domain domain;
    Fading fading;
    std::unique_ptr<Propagation> propagation;
    Grid neighbours;
    std::vector<SentSymbol> symbols;  ///< rows of the transmitter's grid, then of `neighbours`
  };

  struct Decoded {
    std::unique_ptr<Way> way;
    EstimateMeter meter;
    Grid channel;
    std::optional<MeanChannel> mean;
    Grid others;  ///< all signals but its own
  };

  /// Gives a grid its size when it is first needed, since a wide one on many antennas takes hundreds of megabytes.
  Grid& sized(Grid& grid) const;
  void add_signal(Decoded& user, const Draws& draws, const Grid* before, Grid& received);

  std::vector<Decoded> decoded_;
  std::vector<std::unique_ptr<Way>> interfering_;
  const WeightLanes* weights_ = nullptr;  ///< of the wanted user's fading
  std::vector<float> noise_powers_;
  const Allocation& observed_;
  int antennas_;
  int idle_elements_;
  bool dtx_is_noise_;
  bool is_observed_once_;  ///< in each batch. The noise is then not kept, and is added in place
  std::optional<WhiteNoise> white_;

  Grid signals_;  ///< of all whose power is relative to the wanted user's
  Grid noise_;    ///< of power 1, with the interference at a fixed INR
  Grid received_;
  RealLanes idle_energy_{};
};

}  // namespace pucchsim
