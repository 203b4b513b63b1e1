#pragma once

#include <memory>

#include "dsp/channel_statistics.h"
#include "dsp/codebook.h"
#include "dsp/grid.h"
#include "dsp/payload.h"
#include "receivers/estimation/offsets.h"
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
  int sender = 0;  ///< its place in References::of_senders
  Allocation allocation;
  Codebook codebook;
  bool same_cell = true;
  bool is_off_time = false;  ///< that it has a timing offset, but not which
};

/// How much wider in delay and in Doppler a prior is than the generic one.
struct PriorWidths {
  double delay = 1;
  double doppler = 1;
  bool is_even = false;  ///< over its delays, in place of decaying
};

/// What a receiver is told about one user before the first trial.
struct ReceiverConfig {
  ReceiverSettings settings;
  Allocation allocation;
  PayloadLayout payload;
  Codebook codebook;
  int antennas = 1;
  bool shaping_in_use = false;  ///< that the user shapes its pilots, but not how
  bool is_off_time = false;     ///< as for a KnownUser; only for the fit beside others
  std::vector<KnownUser> known;
  /// For data and coded UCI: the known users on its elements, as if each were received alone with our settings.
  std::vector<ReceiverConfig> co_scheduled;
  int sender = 0;                ///< its place in References::of_senders
  bool has_our_sequence = true;  ///< of one of those: that its DMRS differs from ours by a cover or a shift alone
  PriorWidths widths;            ///< of what the generic prior stands for
  bool learns_powers = false;    ///< see lmmse_smoother()
  /// One of several receivers of coded UCI, between which the evidence decides. Its metric is a share of the energy,
  /// and an Observation may bring its offsets.
  bool is_candidate = false;

  // Only with needs_channel_statistics.
  ChannelStatistics
      channel;  ///< without the offsets that are taken out first: those below, or a delay that is searched
  KnownOffsets known_offsets;      ///< the estimator takes these out, in place of what a search finds
  bool delay_is_searched = false;  ///< it varies too widely to be known, so the prior must allow for the search's error
  std::vector<double> shaping;     ///< of the pilots
  std::vector<double> data_shaping;  ///< where the data alone is shaped

  /// Whether a known user shares its elements.
  bool has_neighbours() const {
    return std::ranges::any_of(known, [&](const KnownUser& user) { return user.allocation.overlaps(allocation); });
  }
};

/// What a receiver knows of the waveforms of one batch. It stays valid until the next batch.
struct References {
  const Grid& own;                               ///< see Transmitter::references()
  std::span<const Grid* const> of_senders = {};  ///< for ReceiverConfig::known
  WordLanes scrambling = {};                     ///< see Transmitter::scrambling()
  int rv = 0;
  bool is_retransmission = false;  ///< of the block that was received last
};

/// What it is given at one SNR.
struct Observation {
  const Grid* grid = nullptr;  ///< [antenna][symbol][subcarrier]
  RealLanes other_energy{};    ///< on the idle PRBs
  std::optional<float> noise_power;
  const Grid* channel = nullptr;
  std::span<const Grid* const> channels = {};  ///< with that: those of all decoded users, by sender
  const Offsets* offsets = nullptr;            ///< see ReceiverConfig::is_candidate
  float floor = -HUGE_VALF;  ///< if no trial's metric exceeds this, the bits and the estimate are not needed
};

struct Decision {
  Payload bits;
  /// The detection metric: the larger, the surer that something was sent. For UCI that fails its CRC it is -infinity,
  /// so no threshold lets that pass.
  RealLanes metric{};
  IntLanes crc_passed = all_lanes(1);  ///< 1 or 0; always 1 without a CRC
  const Grid* estimate = nullptr;      ///< with gives_estimate: of the channel, from the pilots
  RealLanes log_evidence{};            ///< of a candidate: for these bits under its prior, against noise alone
};

/// Decodes one user. It never sees a payload.
class Receiver {
 public:
  explicit Receiver(const ReceiverConfig& config) : decision_{Payload(config.payload.size())} {}
  virtual ~Receiver() = default;

  virtual void prepare(const References& references) = 0;
  /// Valid until the next call.
  virtual const Decision& receive(const Observation& observation) = 0;

 protected:
  Decision decision_;
};

class ProjectedReceiver;

/// All that the rest of the program knows about one kind of receiver. Each has a file of its own.
struct ReceiverType : KeyUse {
  ReceiverTraits (*traits)(const ReceiverSettings&) = nullptr;
  /// Throws Conflict if it cannot receive that signal with those settings.
  void (*check)(const ReceiverConfig&) = nullptr;
  std::unique_ptr<Receiver> (*make)(const ReceiverConfig&) = nullptr;

  /// Whether it reads only a few projections, of a codebook that shifts a flat sequence.
  bool (*reads_projections)(const ReceiverConfig&) = [](const ReceiverConfig&) { return false; };
  /// The same receiver for those.
  std::unique_ptr<ProjectedReceiver> (*make_projected)(const ReceiverConfig&) = nullptr;
  /// The metrics that noise alone exceeds with these probabilities; none unless a closed form gives them.
  std::vector<double> (*exact_thresholds)(const ReceiverConfig&, const std::vector<double>& probabilities) =
      [](const ReceiverConfig&, const std::vector<double>&) { return std::vector<double>(); };
  /// The groups of symbols, if it decides by the sum of |correlation|^2 over those and the antennas alone; else none.
  std::vector<Allocation::Span> (*square_law_groups)(const ReceiverConfig&) = [](const ReceiverConfig&) {
    return std::vector<Allocation::Span>();
  };
  /// The simplest settings that give the same detection metric.
  ReceiverSettings (*for_detection)(ReceiverSettings) = [](ReceiverSettings settings) { return settings; };
};

const std::vector<ReceiverType>& receiver_types();

/// The receiver that the settings name. Where config.known has users on its elements, they are suppressed first.
std::unique_ptr<Receiver> make_receiver(const ReceiverConfig& config);

/// Whether its estimate is the same in all symbols of a window, and so is kept as a Grid::constant().
bool has_constant_estimate(const ReceiverConfig& config);

inline ReceiverTraits traits_of(const ReceiverSettings& settings) {
  return settings.type->traits(settings);
}

}  // namespace pucchsim
