// The end of the chain for PUSCH: the nearest symbols of uncoded data, or LLRs for the decoder of a transport block.
#include "coding/scrambling.h"
#include "coding/transport_block.h"
#include "receivers/combining/demapper.h"
#include "receivers/detectors/detectors.h"
#include "receivers/front_end.h"

namespace pucchsim {
namespace {

class UncodedReceiver : public Receiver {
 public:
  explicit UncodedReceiver(const ReceiverConfig& config)
      : Receiver(config), front_end_(config), equaliser_(config.allocation, Equaliser::Scale::unbiased) {}

  void prepare(const References& references) override { front_end_.prepare(references); }

  const Decision& receive(const Observation& observation) override {
    front_end_.condition(observation);
    const FrontEnd::Estimate in = front_end_.estimate(observation);
    equaliser_.decide(in.received, in.channel, in.noise_power, decision_.bits);
    decision_.estimate = &in.as_arrived;
    return decision_;
  }

 private:
  FrontEnd front_end_;
  Equaliser equaliser_;
};

/// The LLRs of a retransmission add to those before it. A block that has passed its CRC stays as it is.
class TransportReceiver : public Receiver {
 public:
  explicit TransportReceiver(const ReceiverConfig& config)
      : Receiver(config),
        front_end_(config),
        demapper_(config),
        decoder_(transport_format(config.payload, config.allocation.modulation), config.settings.iterations) {}

  void prepare(const References& references) override {
    scrambling_ = references.scrambling;
    rv_ = references.rv;
    is_retransmission_ = references.is_retransmission;
    front_end_.prepare(references);
  }

  const Decision& receive(const Observation& observation) override {
    front_end_.condition(observation);
    const FrontEnd::Estimate in = front_end_.estimate(observation);
    const std::span<RealLanes> llrs = demapper_.llrs(in.received, in.channel, in.noise_power, in.errors);
    descramble(scrambling_, llrs);
    if (!is_retransmission_) {
      decoder_.clear();
      decision_.crc_passed = {};
    }
    decoder_.add(llrs, rv_);
    decoder_.decode(decision_.bits, decision_.crc_passed);
    decision_.estimate = &in.as_arrived;
    return decision_;
  }

 private:
  FrontEnd front_end_;
  Demapper demapper_;
  TransportDecoder decoder_;

  WordLanes scrambling_{};
  int rv_ = 0;
  bool is_retransmission_ = false;
};

}  // namespace

std::unique_ptr<Receiver> data_receiver(const ReceiverConfig& config) {
  if (config.payload.is_coded()) return std::make_unique<TransportReceiver>(config);
  return std::make_unique<UncodedReceiver>(config);
}

}  // namespace pucchsim
