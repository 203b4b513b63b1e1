#include "sim/scenario/method.h"

namespace pucchsim {

// Leakage takes the share L of a user's power P and acts like noise, so it moves a curve by about
// 10 log10(1 + L (1 + P snr)) at most, summed over the users. It is not white, so it is counted twice. In DFT-s-OFDM,
// what a late path leaks falls on the few modulation symbols at the edge, and is counted as if one took it all.
DomainAdvice advise_domain(const Setup& setup) {
  constexpr double kLargestShiftDb = 0.05;
  const Allocation allocation = setup.signal.format->allocation(setup.carrier, setup.signal);
  const auto leaked = [&](const Channel& channel) {
    const Leakage share = leakage(channel, setup.carrier);
    return share.by_frequency + share.by_delay * (allocation.transform_precoded ? allocation.subcarriers : 1);
  };
  const double snr_db = std::ranges::max(setup.snr_db);
  double excess = leaked(setup.channel) * (1 + from_db(snr_db - setup.loss_db));
  for (const OtherUser* other : setup.others())
    excess += leaked(other->channel) * other->power(snr_db) * from_db(snr_db);
  const double shift_db = to_db(1 + 2 * excess);
  return {shift_db < kLargestShiftDb ? Domain::frequency : Domain::time, shift_db};
}

Domain domain_of(const Setup& setup) {
  return setup.domain ? *setup.domain : advise_domain(setup).domain;
}

std::string reduction_obstacle(const Setup& setup) {
  const DelayProfile& profile = setup.channel.profile;
  if (!traits_of(setup.receiver).reads_projections) return "this receiver reads the whole grid";
  if (!setup.others().empty()) return "there are other users or interferers";
  if (!setup.signal.format->codebook(setup.signal).is_group()) {
    return "the hypotheses are not evenly spaced shifts or phases of a flat sequence";
  }
  if (setup.channel.has_random_timing()) return "the timing offset is random";
  if (!profile.is_awgn() && profile.los_power > 0) return "the channel has a LOS ray";
  return domain_of(setup) == Domain::time ? "the curve takes the time domain" : "";
}

EnginePath path_of(const Setup& setup) {
  if (setup.path) return *setup.path;
  return reduction_obstacle(setup).empty() ? EnginePath::reduced : EnginePath::grid;
}

std::string_view name_of(EnginePath path) {
  return path == EnginePath::grid ? "grid" : "reduced";
}

}  // namespace pucchsim
