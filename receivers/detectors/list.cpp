// The DMRS gives a first estimate, and the symbols as they are then expected a better one. The decoder makes a list of
// codewords. Each of those is a DMRS that fills the whole occasion, so the channel is fitted to it anew
// (channel_modes.h). Of those that pass the CRC, the one wins that then explains most of the received energy, and that
// share of the energy is the detection metric.
//
// Without a CRC, the winner's estimate gives the decoder a second try. With one, that would gain 0.1 dB at most, and
// let five times as many wrong blocks through.
#include "coding/scrambling.h"
#include "coding/uci_code.h"
#include "receivers/combining/demapper.h"
#include "receivers/detectors/detectors.h"
#include "receivers/estimation/channel_modes.h"
#include "receivers/estimation/prior.h"
#include "receivers/front_end.h"

namespace pucchsim {
namespace {

bool any_lane(const IntLanes& lanes) {
  return std::ranges::any_of(lanes, [](int32_t lane) { return lane != 0; });
}

/// The likeliest payload so far in each trial.
struct Leader {
  Payload bits;
  RealLanes explained = all_lanes(-HUGE_VALF);

  void challenge(const IntLanes& counts, const Payload& other, const RealLanes& energy) {
    const IntLanes wins = each_lane([&](int i) { return energy[i] > explained[i] ? counts[i] : 0; });
    explained = select(wins, energy, explained);
    bits.take(wins, other);
  }
};

class ListReceiver : public Receiver {
 public:
  using Reception = FrontEnd::Estimate;

  explicit ListReceiver(const ReceiverConfig& config)
      : Receiver(config),
        payload_(config.payload),
        estimates_again_(config.settings.estimator == EstimatorType::lmmse),
        is_candidate_(config.is_candidate),
        is_share_(is_candidate_ || traits_of(config.settings).metric_is_share),
        front_end_(config),
        demapper_(config),
        decoder_(payload_.bits, payload_.coded_bits, config.settings.list_size),
        encoder_(payload_.bits, payload_.coded_bits),
        mapping_(config.allocation),
        leader_{decision_.bits},
        symbols_(mapping_.size()),
        channel_(config.antennas, config.allocation.symbol_count(), config.allocation.subcarriers) {
    if (config.settings.estimator != EstimatorType::ideal) modes_.emplace(without_timing(config));
    if (modes_ && !estimates_again_) blank_ = channel_;
  }

  void prepare(const References& references) override {
    scrambling_ = references.scrambling;
    scrambled_zeros_.clear();
    scramble(scrambling_, payload_.coded_bits, scrambled_zeros_);
    sent_ = references.own;
    front_end_.prepare(references);
  }

  const Decision& receive(const Observation& observation) override {
    front_end_.condition(observation);
    const Reception in = front_end_.estimate(observation);
    copy(in.channel.all(), channel_.all());
    if (modes_) modes_->start_from(start_of_fit(), in.snr);
    if (estimates_again_) learn_from_symbols(in);
    leader_.bits.clear();
    leader_.explained = all_lanes(-HUGE_VALF);
    choose_among(decode(in), in);
    if (estimates_again_ && !payload_.has_crc()) {
      explained_by(leader_.bits, in);
      modes_->correct(channel_);
      choose_among(decode(in), in);
    }
    decision_.bits = leader_.bits;
    decision_.crc_passed = each_lane([&](int i) { return leader_.explained[i] > -HUGE_VALF ? 1 : 0; });
    decision_.metric = detection_metric(leader_.explained, is_share_ ? std::nullopt : observation.noise_power,
                                        [&] { return in.energy + observation.other_energy; });
    decision_.estimate = &in.as_arrived;
    if (is_candidate_ && modes_) {
      const RealLanes left = at_least(leader_.explained / at_least(in.energy, 1e-30F) * -1.F + 1.F, 1e-5F);
      decision_.log_evidence =
          each_lane([&](int i) { return -std::log(left[i]); }) * channel_.all().size() - modes_->log_determinant();
    }
    return decision_;
  }

 private:
  /// The noise in an estimate by `ls` or `dft` would count against every codeword, so their fit starts from zero.
  const Grid& start_of_fit() const { return blank_.empty() ? channel_ : blank_; }

  std::span<RealLanes> demap(const Reception& in) {
    return demapper_.llrs(in.received, channel_, in.noise_power, in.errors);
  }

  void learn_from_symbols(const Reception& in) {
    demap(in);
    demapper_.expected_symbols(symbols_);
    mapping_.map(symbols_, sent_.all());
    modes_->fit_soft(in.received, sent_.all(), channel_);
    modes_->correct(channel_);
  }

  std::span<const UciCandidate> decode(const Reception& in) {
    const std::span<RealLanes> llrs = demap(in);
    descramble(scrambling_, llrs);
    return decoder_.decode(llrs);
  }

  /// The other estimators keep the decoder's choice, so that they differ by their estimates alone.
  void choose_among(std::span<const UciCandidate> list, const Reception& in) {
    for (const UciCandidate& candidate : list.first(estimates_again_ ? list.size() : 1)) {
      if (!any_lane(candidate.crc_passed)) break;
      leader_.challenge(candidate.crc_passed, candidate.bits, explained_by(candidate.bits, in));
    }
  }

  PUCCHSIM_WIDE RealLanes explained_by(const Payload& bits, const Reception& in) {
    encoder_.encode(bits, coded_);
    for (size_t w = 0; w < coded_.words.size(); ++w)
      coded_.words[w] = each_lane([&](int i) { return coded_.words[w][i] ^ scrambled_zeros_.words[w][i]; });
    mapping_.map(coded_, sent_.all());
    if (modes_) {
      // Its likelihood may be low, but a codeword never explains less than nothing.
      return at_least(modes_->fit(in.received, in.energy, sent_.all(), start_of_fit()), in.energy * 1e-9F);
    }
    RealLanes explained = in.energy;
    residual_.resize(sent_.all().size());
    for (int a = 0; a < channel_.planes(); ++a)
      explained = explained - simd::match_residual(in.received.plane(a), sent_.all(), channel_.plane(a), residual_);
    return explained;
  }

  PayloadLayout payload_;
  bool estimates_again_;
  bool is_candidate_;
  bool is_share_;
  FrontEnd front_end_;
  std::optional<ChannelModes> modes_;  ///< none for the ideal estimator
  Demapper demapper_;
  UciDecoder decoder_;
  UciEncoder encoder_;
  DataMapping mapping_;

  WordLanes scrambling_{};
  Leader leader_;
  Payload scrambled_zeros_{payload_.coded_bits};
  Payload coded_;
  ElementBuffer symbols_;
  ElementBuffer residual_;
  Grid sent_;  ///< the pilots, and the last candidate
  Grid channel_;
  Grid blank_;
};

}  // namespace

std::unique_ptr<Receiver> list_receiver(const ReceiverConfig& config) {
  return std::make_unique<ListReceiver>(config);
}

}  // namespace pucchsim
