#include "sim/link/chain.h"
#include "transmitters/pucch.h"

namespace pucchsim {
namespace {

class GridChain : public Chain {
 public:
  GridChain(const Setup& setup, Domain domain)
      : signal_(setup.signal),
        knows_shaping_(setup.receiver.type == ReceiverType::optimum && setup.signal.fdss > 0),
        transmitter_(setup.carrier, setup.signal),
        air_(setup, domain, transmitter_),
        detector_(make_detector(briefing_for(setup, transmitter_.allocation()), uci_hypotheses(signal_))),
        candidates_(waveform_count(uci_hypotheses(signal_)), transmitter_.allocation().symbol_count(),
                    kSubcarriersPerPrb) {}

  void draw_background(const Draws& draws) override {
    slots_ = draws.slots(transmitter_.allocation().carrier.slots_per_frame());
    groups_ = draw_groups(signal_, draws);
    transmitter_.candidates(slots_, groups_, knows_shaping_, candidates_);
    const bool unit_magnitude = transmitter_.allocation().flat_pilots && !knows_shaping_;
    air_.draw_background(draws, slots_, groups_, unit_magnitude ? candidates_.layer(0) : Rows());
    detector_->prepare(candidates_);
  }

  void draw_signal(const Draws& draws, const IntLanes& messages) override {
    transmitter_.send(messages, slots_, groups_);
    air_.draw_wanted(draws, slots_);
  }

  Decision receive(int point) override { return detector_->detect(air_.receive(point, true)); }

  Decision receive_silence(int point, float threshold) override {
    return detector_->detect_above(air_.receive(point, false), threshold);
  }

  const WeightLanes& weights() const override { return air_.weights(); }

  EstimationError estimation() const override {
    return estimation_error(transmitter_.allocation(), *detector_->channel_estimate(), air_.channel());
  }

 private:
  Signal signal_;
  bool knows_shaping_;
  PucchTransmitter transmitter_;
  Air air_;
  std::unique_ptr<Detector> detector_;

  IntLanes slots_{};
  IntLanes groups_{};
  Grid candidates_;
};

}  // namespace

std::unique_ptr<Chain> grid_chain(const Setup& setup, Domain domain) {
  return std::make_unique<GridChain>(setup, domain);
}

}  // namespace pucchsim
