#include "sim/link/data_link.h"

#include "receivers/equaliser.h"
#include "sim/link/air.h"
#include "transmitters/modulation.h"
#include "transmitters/pusch.h"

namespace pucchsim {
namespace {

class DataLink : public Link {
 public:
  DataLink(const Setup& setup, const Method& method)
      : Link(setup, method),
        transmitter_(setup.carrier, setup.signal),
        air_(setup, method.domain, transmitter_),
        equaliser_(briefing_for(setup, transmitter_.allocation()), setup.signal.waveform == Waveform::dft_s_ofdm),
        noise_phases_(transmitter_.allocation().elements(), broadcast(1)) {}

 private:
  void draw(const Draws& draws) override {
    const IntLanes slots = draws.slots(setup_.carrier.slots_per_frame());
    const IntLanes groups = draw_groups(setup_.signal, draws);
    transmitter_.transmit(draws, slots, groups);
    if (transmitter_.allocation().flat_pilots) follow_pilot_phases();
    air_.draw_background(draws, slots, groups, noise_phases_);
    air_.draw_wanted(draws, slots);
    equaliser_.prepare(transmitter_.pilots());
  }

  void follow_pilot_phases() {
    const Allocation& allocation = transmitter_.allocation();
    const float scale = 1 / std::sqrt(allocation.pilot_power);
    for (int l = 0; l < allocation.symbol_count(); ++l) {
      for (int p = 0; allocation.symbols[l].has_pilots && p < allocation.pilots_per_symbol(); ++p) {
        const int element = l * allocation.subcarriers + allocation.pilot_subcarrier(p);
        noise_phases_[element] = transmitter_.pilots().all()[element] * scale;
      }
    }
  }

  void count(const Batch& batch, int point, Tally& tally) override {
    const Modulation modulation = setup_.signal.modulation;
    const ConstRows sent = transmitter_.data().all();
    const IntLanes errors = count_bit_errors(modulation, sent, equaliser_.equalise(air_.receive(point, true)).all());
    const EstimationError estimation =
        estimation_error(transmitter_.allocation(), equaliser_.channel_estimate(), air_.channel());
    for (int i = batch.first_lane; i < batch.end_lane; ++i) {
      add(batch, kBler, errors[i] > 0 ? 1 : 0, 1, tally);
      add(batch, kBer, errors[i], sent.size() * bits_per_symbol(modulation), tally);
      add(batch, kNmse, estimation.error[i], estimation.power[i], tally);
    }
  }

  PuschTransmitter transmitter_;
  Air air_;
  Equaliser equaliser_;
  RowBuffer noise_phases_;
};

}  // namespace

std::unique_ptr<Link> make_data_link(const Setup& setup, const Method& method) {
  return std::make_unique<DataLink>(setup, method);
}

}  // namespace pucchsim
