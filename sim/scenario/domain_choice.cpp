#include "sim/scenario/method.h"

#include <numeric>
#include <utility>

namespace pucchsim {

namespace {

constexpr double kLargestShiftDb = 0.05;

// Leakage takes the share L of a user's power P and acts like noise, so it moves a curve by about
// 10 log10(1 + L (1 + P snr)) at most, summed over the users. It is not white, so it is counted twice. In DFT-s-OFDM,
// what a late path leaks falls on the few modulation symbols at the edge, and is counted as if one took it all.
std::vector<double> leakage_over_noise(const Setup& setup) {
  const Allocation allocation = setup.signal.format->allocation(setup.carrier, setup.signal);
  const auto leaked = [&](const Channel& channel) {
    const Leakage share = leakage(channel, setup.carrier);
    return 2 * (share.by_frequency + share.by_delay * (allocation.transform_precoded ? allocation.subcarriers : 1));
  };
  const double snr_db = std::ranges::max(setup.snr_db);
  std::vector<double> by_sender = {leaked(setup.channel) * (1 + from_db(snr_db - setup.loss_db))};
  for (const OtherUser* other : setup.others())
    by_sender.push_back(leaked(other->channel) * other->power(snr_db) * from_db(snr_db));
  return by_sender;
}

}  // namespace

DomainAdvice advise_domain(const Setup& setup) {
  const std::vector<double> by_sender = leakage_over_noise(setup);
  const double shift_db = to_db(std::accumulate(by_sender.begin(), by_sender.end(), 1.0));
  return {shift_db < kLargestShiftDb ? Domain::frequency : Domain::time, shift_db};
}

Domain domain_of(const Setup& setup) {
  return setup.domain ? *setup.domain : advise_domain(setup).domain;
}

std::vector<Domain> domains_of_senders(const Setup& setup) {
  if (!setup.settled_domains.empty()) return setup.settled_domains;
  std::vector<Domain> domains(1 + setup.others().size(), setup.domain.value_or(Domain::time));
  if (setup.domain) return domains;
  std::vector<double> leaked = leakage_over_noise(setup);
  for (double ignored = 1;;) {
    const auto least = std::ranges::min_element(leaked);
    ignored += std::exchange(*least, HUGE_VAL);
    if (to_db(ignored) >= kLargestShiftDb) return domains;
    domains[least - leaked.begin()] = Domain::frequency;
  }
}

void settle_domains(Setup& setup) {
  setup.settled_domains = domains_of_senders(setup);
  setup.domain = domain_of(setup);
}

}  // namespace pucchsim
