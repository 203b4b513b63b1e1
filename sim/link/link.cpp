#include "sim/link/link.h"

#include "sim/link/control_link.h"
#include "sim/link/data_link.h"

namespace pucchsim {

std::vector<Tally> Link::run(const Trials& trials, const std::atomic<bool>& cancel) {
  std::vector<Tally> tallies(trials.points.size(), {.trials = trials.end - trials.begin});
  for (Tally& tally : tallies) tally.folds.resize(method_.folded ? kFolds : 0);
  uint64_t next = trials.begin;
  while (next < trials.end && !cancel.load(std::memory_order_relaxed)) {
    const uint64_t start = next / kLanes * kLanes;
    const uint64_t end = std::min(start + kLanes, trials.end);
    const Batch batch{{setup_.seed, start / kLanes}, static_cast<int>(next - start), static_cast<int>(end - start)};
    draw(batch.draws);
    for (size_t i = 0; i < tallies.size(); ++i) count(batch, trials.points[i], tallies[i]);
    next = end;
  }
  for (size_t i = 0; i < tallies.size(); ++i) flush(trials.points[i], tallies[i]);
  if (next < trials.end) tallies.clear();
  return tallies;
}

void Link::add(const Batch& batch, Metric metric, double x, double n, Tally& tally) const {
  tally.sums[metric].add(x, n);
  if (method_.folded != metric) return;
  tally.folds[batch.fold()].x += x;
  tally.folds[batch.fold()].n += n;
}

std::unique_ptr<Link> make_link(const Setup& setup, const Method& method) {
  return setup.signal.is_pucch() ? make_control_link(setup, method) : make_data_link(setup, method);
}

// Leakage takes the share L of a user's power P and acts like noise, so it moves a curve by about
// 10 log10(1 + L (1 + P snr)) at most, summed over the users. It is not white, so it is counted twice. In DFT-s-OFDM,
// what a late path leaks falls on the few modulation symbols at the edge, and is counted as if one took it all.
DomainAdvice advise_domain(const Setup& setup) {
  constexpr double kLargestShiftDb = 0.05;
  const bool single_carrier = !setup.signal.is_pucch() && setup.signal.waveform == Waveform::dft_s_ofdm;
  const auto leaked = [&](const Channel& channel) {
    const Leakage share = leakage(channel, setup.carrier);
    return share.by_frequency + share.by_delay * (single_carrier ? kSubcarriersPerPrb * setup.signal.prbs : 1);
  };
  const double snr_db = std::ranges::max(setup.snr_db);
  double excess = leaked(setup.channel) * (1 + from_db(snr_db - setup.loss_db));
  for (const Interferer& other : setup.interferers)
    excess += leaked(other.channel) * other.power(snr_db) * from_db(snr_db);
  const double shift_db = to_db(1 + 2 * excess);
  return {shift_db < kLargestShiftDb ? Domain::frequency : Domain::time, shift_db};
}

}  // namespace pucchsim
