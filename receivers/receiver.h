#pragma once

#include <memory>

#include "dsp/channel_statistics.h"
#include "dsp/codebook.h"
#include "dsp/grid.h"
#include "dsp/payload.h"
#include "receivers/estimation/offsets.h"
#include "receivers/projected/projected_receiver.h"
#include "receivers/settings.h"
#include "text/key_use.h"

namespace pucchsim {

/// What a receiver needs and gives with its settings. The link hands it nothing that it does not ask for here.
struct ReceiverTraits {
  bool needs_channel_statistics = false;
  bool needs_true_channel = false;
  bool needs_noise_power = false;
  bool needs_shaped_references = false;
  bool gives_estimate = false;
  bool threshold_depends_on_snr = false;  ///< even in noise alone
  bool metric_is_share = false;           ///< of the received energy, and not an energy over the noise power
  bool is_bound = false;                  ///< no receiver is better in Gaussian fading and white noise
};

/// Another user whose resources and sequence the receiver knows; never its payload, channel or timing.
struct KnownUser {
  int sender = 0;  ///< its place in the argument of Receiver::know()
  Allocation allocation;
  Codebook codebook;
  bool same_cell = true;
};

/// What a receiver is told about one user before the first trial.
struct ReceiverConfig {
  ReceiverSettings settings;
  Allocation allocation;
  PayloadLayout payload;
  Codebook codebook;
  int antennas = 1;
  bool shaping_in_use = false;  ///< that the user shapes its pilots, but not how
  std::vector<KnownUser> known;

  // Only with needs_channel_statistics.
  ChannelStatistics
      channel;  ///< without the offsets that are taken out first: those below, or a delay that is searched
  KnownOffsets known_offsets;      ///< the estimator takes these out, in place of what a search finds
  bool delay_is_searched = false;  ///< it varies too widely to be known, so the prior must allow for the search's error
  std::vector<double> shaping;     ///< of the pilots
  std::vector<double> data_shaping;  ///< where the data alone is shaped
};

/// Makes stretches of a received grid when they are read, so that a wide one need not pass through memory.
class GridReader {
 public:
  virtual ~GridReader() = default;

  /// The subcarriers from `first` on.
  virtual void read(int antenna, int symbol, size_t first, Rows out) const = 0;
};

/// What it is given for one batch: the grid, or the exact reduction of it to the projections that it reads.
struct Observation {
  const Grid* grid = nullptr;  ///< [antenna][symbol][subcarrier]
  ConstRows projections;       ///< see Reading
  RealLanes other_energy{};    ///< received outside those: on the idle PRBs, and in what a reduction leaves out
  std::optional<float> noise_power;
  const Grid* channel = nullptr;
  const GridReader* data = nullptr;  ///< if set, it gives the symbols without pilots, and `grid` only the others

  // Only beside projections.
  std::span<const ConstRows> of_users;  ///< those of every decoded user, which other_energy leaves out too
  RealLanes pilot_noise{};              ///< what Reading::noise_shares take of the pilots, outside the projections
};

/// A block that fails its CRC has the metric -infinity, so no threshold lets it pass.
struct Decision {
  Payload bits;
  RealLanes metric{};  ///< the detection metric: the larger, the surer that something was sent
};

/// Decodes one user. It never sees a payload.
class Receiver {
 public:
  explicit Receiver(const ReceiverConfig& config) : decision_{Payload(config.payload.size())} {}
  virtual ~Receiver() = default;

  /// Before prepare(): the reference waveforms of all senders, for config.known.
  virtual void know(std::span<const Grid* const> /*references*/) {}

  /// Before prepare(): the batch's Transmitter::scrambling().
  virtual void descramble_with(const WordLanes& /*c_init*/) {}

  /// Takes the batch's reference waveforms (see Transmitter::references), which stay valid until the next call.
  virtual void prepare(const Grid& references) = 0;

  /// Valid until the next call.
  virtual const Decision& receive(const Observation& observation) = 0;

  /// Like receive(), but may leave the bits out if no trial's metric exceeds `floor`.
  virtual const Decision& receive_above(const Observation& observation, float /*floor*/) {
    return receive(observation);
  }

  /// Whether it can take Observation::data.
  virtual bool reads_data_in_stretches() const { return false; }

  /// With gives_estimate: the channel estimate of the last receive().
  virtual const Grid* channel_estimate() const { return nullptr; }

  /// If its type reads_projections(): says which, and takes observations of those from now on, without prepare().
  virtual Reading read_projections() { return {}; }

  /// In place of channel_estimate() then: the estimate's projections, in the modulated parts.
  virtual ConstRows projected_estimate() const { return {}; }

 protected:
  Decision decision_;
};

/// All that the rest of the program knows about one kind of receiver. Each has a file of its own.
struct ReceiverType : KeyUse {
  ReceiverTraits (*traits)(const ReceiverSettings&) = nullptr;
  /// Throws Conflict if it cannot receive that signal with those settings.
  void (*check)(const ReceiverConfig&) = nullptr;
  std::unique_ptr<Receiver> (*make)(const ReceiverConfig&) = nullptr;

  /// Whether it reads only a few projections, of a codebook that shifts a flat sequence.
  bool (*reads_projections)(const ReceiverConfig&) = [](const ReceiverConfig&) { return false; };
  /// The metrics that noise alone exceeds with these probabilities; none unless a closed form gives them.
  std::vector<double> (*exact_thresholds)(const ReceiverConfig&, const std::vector<double>& probabilities) =
      [](const ReceiverConfig&, const std::vector<double>&) { return std::vector<double>(); };
  /// The groups of symbols, if it decides by the sum of |correlation|^2 over those and the antennas alone; else none.
  std::vector<Allocation::Hop> (*square_law_groups)(const ReceiverConfig&) = [](const ReceiverConfig&) {
    return std::vector<Allocation::Hop>();
  };
  /// The simplest settings that give the same detection metric.
  ReceiverSettings (*for_detection)(ReceiverSettings) = [](ReceiverSettings settings) { return settings; };
};

const std::vector<ReceiverType>& receiver_types();

inline ReceiverTraits traits_of(const ReceiverSettings& settings) {
  return settings.type->traits(settings);
}

}  // namespace pucchsim
