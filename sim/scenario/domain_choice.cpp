#include "sim/scenario/method.h"

#include <numeric>
#include <utility>

namespace pucchsim {

namespace {

constexpr double kLargestShiftDb = 0.05;

/// An uncoded error rate falls as exp(-slope), where the slope is in proportion to the SINR. No run sees it beyond
/// this.
constexpr double kSteepestSlope = 12;

/// A path outside the prefix, which misses that share of the FFT window.
struct StrayPath {
  double power = 0;
  double missed = 0;
};

std::vector<Tap> paths_of(const Channel& channel) {
  std::vector<Tap> paths = channel.profile.taps;
  paths.push_back({0, channel.profile.los_power});
  return paths;
}

std::vector<StrayPath> stray_paths(const Channel& channel, const Carrier& carrier, double offset_us) {
  std::vector<StrayPath> strays;
  for (const Tap& path : paths_of(channel)) {
    const double delay = (path.delay_ns * 1e-9 + offset_us * 1e-6) * carrier.scs_hz();
    const double missed = std::min(std::max(delay - kPrefixShare, -delay), 1.0);
    if (missed > 0 && path.power > 0) strays.push_back({path.power, missed});
  }
  return strays;
}

/// How many equally strong paths a channel shows within that bandwidth.
double resolved_paths(const Channel& channel, double bandwidth_hz) {
  const std::vector<Tap> paths = paths_of(channel);
  double overlap = 0;
  for (const Tap& a : paths) {
    for (const Tap& b : paths)
      overlap += a.power * b.power * std::pow(sinc((a.delay_ns - b.delay_ns) * 1e-9 * bandwidth_hz), 2);
  }
  return 1 / overlap;
}

/// Judges leakage by how much it adds to the noise of the decoded users, at the curve's highest SNR.
class LeakageJudge {
 public:
  explicit LeakageJudge(const Setup& setup)
      : setup_(setup),
        allocation_(setup.signal.format->allocation(setup.carrier, setup.signal)),
        snr_(from_db(std::ranges::max(setup.snr_db))),
        antennas_(setup.channel.rx_antennas) {
    const int bits = bits_per_symbol(allocation_.modulation);
    slope_per_sinr_ = bits == 1 ? 1 : 1.5 / ((1 << bits) - 1);
    // A sequence is correlated over a PRB at least, and a code needs about a quarter of the SINR.
    if (setup.signal.format->has_codebook()) slope_per_sinr_ = kSubcarriersPerPrb / 2.0;
    if (setup.signal.payload().is_coded()) slope_per_sinr_ *= 4;
  }

  /// For a sender of that power, at the worse end of its timing offsets. What a path loses counts too, as far as the
  /// sender stands out of the noise.
  double over_noise(const Signal& signal, const Channel& channel, double power, bool is_decoded) const {
    const Leakage lost = leakage(channel, setup_.carrier);
    const bool is_alike = channel.correlation != AntennaCorrelation::low || channel.profile.los_power > 0;
    double by_delay = 0;
    for (const double offset_us : {channel.earliest_offset_us, channel.latest_offset_us}) {
      const std::vector<StrayPath> strays = stray_paths(channel, setup_.carrier, offset_us);
      double stray_power = 0;
      double leaked = 0;
      for (const auto& [path_power, missed] : strays) {
        stray_power += path_power;
        // The leakage lasts for `missed`, and so spreads over 1 / missed subcarriers, of which few may be the user's.
        leaked += path_power * missed * std::min(2 - missed, 2 * missed * kSubcarriersPerPrb * signal.prbs);
      }
      const double ratio = leaked * power * combined_snr(is_alike ? 1 : is_decoded ? stray_power : 0);
      by_delay = std::max({by_delay, ratio, on_edge_symbols(strays, ratio)});
    }
    const bool turns_alike = is_alike || (is_decoded && channel.frequency_offset_hz != 0);
    const double by_frequency = lost.by_frequency * power * combined_snr(turns_alike ? 1 : 0);
    const double of_gain = (lost.by_delay + lost.by_frequency) * (is_decoded ? 1 : std::min(power * snr_, 1.0));
    // The leakage of a sequence is not white, and that of a DMRS is not averaged out as noise is.
    const bool has_codebook = signal.format->has_codebook() || setup_.signal.format->has_codebook();
    return (has_codebook ? 2 : 1.25) * (by_delay + by_frequency + of_gain);
  }

 private:
  /// The share `coherence` of the leakage adds up over the antennas as the signal does, while errors remain.
  double combined_snr(double coherence) const {
    return std::max(snr_, std::min(snr_ * (1 + (antennas_ - 1) * coherence), kSteepestSlope / slope_per_sinr_));
  }

  /// In DFT-s-OFDM, leakage of `ratio` times the noise falls on the few modulation symbols at the edge of the window.
  /// Without a code to average over them, this is the rise of the noise that would cause as many errors.
  double on_edge_symbols(const std::vector<StrayPath>& strays, double ratio) const {
    if (!allocation_.transform_precoded || setup_.signal.payload().is_coded() || strays.empty()) return 0;
    double energy = 0;
    double squares = 0;
    for (const StrayPath& a : strays) {
      energy += a.power * a.missed;
      for (const StrayPath& b : strays) squares += a.power * b.power * std::min(a.missed, b.missed);
    }
    // The equaliser spreads it over as many more symbols as the channel has paths.
    const double symbols = allocation_.subcarriers;
    const double paths = resolved_paths(setup_.channel, symbols * setup_.carrier.scs_hz());
    const double share = std::min((std::max(energy * energy / squares * symbols, 1.0) + paths - 1) / symbols, 1.0);
    // Fading limits the slope of the bit errors to its diversity. A block still fails at one error in a thousand.
    const double diversity = setup_.channel.profile.los_power > 0 ? HUGE_VAL : std::max(antennas_ * paths, 7.0);
    const double slope = std::min({slope_per_sinr_ * antennas_ * snr_, diversity, kSteepestSlope});
    constexpr int kSteps = 8;
    double rise = 0;
    for (int n = 0; n < 16 * kSteps; ++n) {
      const double gain = (n + 0.5) / kSteps;  // of the stray paths: exponential
      rise += std::exp(-gain) / kSteps * std::expm1(slope / (1 + share / (ratio * gain)));
    }
    return std::log1p(share * rise) / slope;
  }

  const Setup& setup_;
  Allocation allocation_;
  double snr_;
  int antennas_;
  double slope_per_sinr_ = 0;
};

std::vector<double> leakage_over_noise(const Setup& setup) {
  const LeakageJudge judge(setup);
  std::vector<double> by_sender = {judge.over_noise(setup.signal, setup.channel, from_db(-setup.loss_db), true)};
  for (const OtherUser* other : setup.others()) {
    const bool is_decoded = std::ssize(by_sender) < setup.user_count();
    const double power = other->power(std::ranges::max(setup.snr_db));
    by_sender.push_back(judge.over_noise(other->signal, other->channel, power, is_decoded));
  }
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
