#include "sim/link/threshold.h"

#include "receivers/correlation.h"
#include "sequences/catalogue.h"
#include "sim/link/subspace_chain.h"
#include "transmitters/pucch_format.h"

namespace pucchsim {

double alarm_probability(const Setup& setup) {
  return setup.receiver.dtx_to_ack.value_or(0) * (setup.signal.bits > 0 ? 2 : 1);
}

Setup noise_only(const Setup& setup) {
  Setup quiet{.seed = ~uint64_t{0}, .carrier = setup.carrier, .signal = setup.signal, .receiver = setup.receiver};
  Signal& signal = quiet.signal;
  if (signal.sr != SchedulingRequest::none) signal.sr = SchedulingRequest::random;
  if (shifts_flat_sequence(signal)) {
    static const auto any_flat_set = std::make_shared<const SequenceSet>(load_set("nr-type1-12", {}, ""));
    signal.sequences = any_flat_set;
    signal.group_rule = GroupRule::from_n_id;
    signal.group_hopping = GroupHopping::neither;
    signal.group = signal.n_id = signal.cyclic_shift = signal.occ = 0;
  }
  if (setup.receiver.type == ReceiverType::optimum) {
    quiet.channel = setup.channel;
    quiet.snr_db = setup.snr_db;
    return quiet;
  }
  quiet.carrier.prbs = 1;
  signal.prb = signal.second_prb = 0;
  quiet.channel.rx_antennas = setup.channel.rx_antennas;
  quiet.snr_db = {0};
  quiet.receiver.estimator = EstimatorType::ideal;
  quiet.receiver.prior = Prior::generic;
  quiet.receiver.time_interpolation = TimeInterpolation::average;
  return quiet;
}

std::optional<float> exact_threshold(const Setup& quiet) {
  const Signal& signal = quiet.signal;
  const int hypotheses = static_cast<int>(uci_messages(signal).size());
  const bool orthogonal = (signal.type == SignalType::pucch0 || hypotheses == 1) && shifts_flat_sequence(signal);
  if (!orthogonal || quiet.receiver.type != ReceiverType::correlation || quiet.receiver.delay_window)
    return std::nullopt;
  const Allocation allocation = pucch_allocation(quiet.carrier, signal);
  const int antennas = quiet.channel.rx_antennas;
  return orthogonal_threshold(
      alarm_probability(quiet), hypotheses, antennas * coherent_groups(allocation, quiet.receiver).size(),
      antennas * (allocation.elements() + quiet.receiver.idle_elements(allocation)), quiet.receiver.noise);
}

std::unique_ptr<Chain> calibration_chain(const Setup& quiet) {
  return subspace_applies(quiet) ? subspace_chain(quiet) : grid_chain(quiet, Domain::frequency);
}

// n alarms set the rate to within 1 / sqrt(n) of itself. Rare targets get fewer, down to 400.
uint64_t calibration_batches(const Setup& quiet) {
  const double probability = alarm_probability(quiet);
  const double alarms = subspace_applies(quiet) ? std::clamp(2.5e7 * probability, 400.0, 50'000.0)
                                                : std::clamp(2.5e6 * probability, 400.0, 10'000.0);
  return static_cast<uint64_t>(std::ceil(alarms / probability / kLanes));
}

}  // namespace pucchsim
