#include "sim/link/threshold.h"

#include "sequences/catalogue.h"
#include "sim/scenario/method.h"
#include "sim/scenario/receiver_config.h"

namespace pucchsim {

double alarm_probability(const Setup& setup) {
  return setup.receiver.dtx_to_ack.value_or(0) * (setup.signal.bits > 0 ? 2 : 1);
}

Setup noise_only(const Setup& setup) {
  Setup dtx{.seed = ~uint64_t{0}, .carrier = setup.carrier, .signal = setup.signal, .receiver = setup.receiver};
  dtx.domain = Domain::frequency;
  Signal& signal = dtx.signal;
  if (signal.sr != SchedulingRequest::none) signal.sr = SchedulingRequest::random;
  if (signal.format->codebook(signal).shifts_flat_sequence) {
    static const auto any_flat_set = std::make_shared<const SequenceSet>(load_set("nr-type1-12", {}, ""));
    signal.sequences = any_flat_set;
    signal.group_rule = GroupRule::from_n_id;
    signal.group_hopping = GroupHopping::neither;
    signal.group = signal.n_id = signal.cyclic_shift = signal.occ = 0;
  }
  if (traits_of(setup.receiver).threshold_depends_on_snr) {
    dtx.channel = setup.channel;
    dtx.snr_db = setup.snr_db;
    return dtx;
  }
  dtx.carrier.prbs = 1;
  signal.prb = signal.second_prb = 0;
  dtx.channel.rx_antennas = setup.channel.rx_antennas;
  dtx.snr_db = {0};
  dtx.receiver = setup.receiver.type->for_detection(setup.receiver);
  return dtx;
}

std::optional<float> exact_threshold(const Setup& dtx) {
  return dtx.receiver.type->exact_threshold(receiver_config(dtx), alarm_probability(dtx));
}

std::unique_ptr<LinkPath> calibration_path(const Setup& dtx) {
  return make_path(dtx, path_of(dtx), Domain::frequency);
}

// n alarms set the rate to within 1 / sqrt(n) of itself. Rare targets get fewer, down to 400.
uint64_t calibration_batches(const Setup& dtx) {
  const double probability = alarm_probability(dtx);
  const double alarms = path_of(dtx) == EnginePath::reduced ? std::clamp(2.5e7 * probability, 400.0, 50'000.0)
                                                            : std::clamp(2.5e6 * probability, 400.0, 10'000.0);
  return static_cast<uint64_t>(std::ceil(alarms / probability / kLanes));
}

}  // namespace pucchsim
