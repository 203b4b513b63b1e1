#include "sim/studies/advice.h"

#include <fmt/core.h>
#include <utility>

#include "coding/transport_block.h"
#include "receivers/estimation/prior_bank.h"
#include "sim/link/path.h"
#include "sim/scenario/method.h"
#include "sim/scenario/receiver_config.h"
#include "sim/studies/alternatives.h"
#include "text/words.h"
#include "transmitters/dmrs_sets.h"

namespace pucchsim {
namespace advice {
namespace {

using Warnings = std::vector<std::string>;

void forced_domain(const Setup& setup, Warnings& warnings) {
  const DomainAdvice advice = advise_domain(setup);
  if (setup.domain != Domain::frequency || advice.domain != Domain::time) return;
  warnings.push_back(fmt::format(
      "domain: frequency ignores leakage (paths or offsets outside the cyclic prefix, Doppler, frequency offset) "
      "that may move the curve by {:.2f} dB; use domain: auto or time",
      advice.leakage_db));
}

void forced_path(const Setup& setup, Warnings& warnings) {
  if (setup.path != EnginePath::reduced || !has_users_off_time(setup)) return;
  warnings.emplace_back(
      "engine.path: reduced takes all users for on time, and a late one then causes a floor; use auto");
}

void limits_of_the_bound(const Setup& setup, Warnings& warnings) {
  const ReceiverTraits traits = traits_of(setup.receiver);
  const std::string& name = setup.receiver.type->name;
  if (traits.needs_noise_power && setup.receiver.noise == NoisePower::estimated) {
    warnings.push_back("receiver.noise is estimated, but " + name + " is given the noise power in any case");
  }
  const bool has_los = setup.channel.profile.los_power > 0 && !setup.channel.profile.is_awgn();
  if (traits.is_bound && (!setup.others().empty() || setup.channel.has_random_timing() || has_los)) {
    warnings.push_back(name +
                       " assumes Gaussian fading in white noise, so it is no strict bound with other users, a "
                       "random timing offset or a LOS ray");
  }
}

void unlearned_prior(const Setup& setup, Warnings& warnings) {
  if (setup.receiver.prior != Prior::learned || can_learn_prior(receiver_config(setup))) return;
  warnings.emplace_back(
      "receiver.prior: learned needs a flat sequence, and no known user on its elements; this curve keeps the generic "
      "prior");
  if (setup.receiver.noise == NoisePower::known)
    warnings.back() += ", but detects without the known noise; set receiver.prior: generic";
}

void blind_frequency_search(const Setup& setup, Warnings& warnings) {
  if (!setup.receiver.frequency_window_hz || setup.signal.payload().is_control) return;
  const Allocation allocation = setup.signal.format->allocation(setup.carrier, setup.signal);
  const Channel& channel = setup.channel;
  if (channel.doppler_hz > std::max(0.01 * setup.carrier.scs_hz(), 2 * std::abs(channel.frequency_offset_hz)) &&
      channel.profile.los_power == 0 && !channel.profile.is_awgn()) {
    warnings.push_back(
        fmt::format("receiver.frequency_window_hz: the search takes the Doppler of {:.0f} Hz for an offset, which can "
                    "raise a floor of errors; leave it out",
                    channel.doppler_hz));
    return;
  }
  if (allocation.pilot_symbol_count() > setup.signal.dmrs_length * allocation.windows.size()) return;
  warnings.emplace_back(
      "receiver.frequency_window_hz: one DMRS position in a hop hardly shows a frequency offset, so the search may "
      "only add errors; raise signal.dmrs_additional, or leave the search out");
}

/// A redundancy version without the systematic bits, or with too few others, may not decode at any SNR.
void undecodable_version(const Setup& setup, Warnings& warnings) {
  const Signal& signal = setup.signal;
  const std::vector<int> sent = setup.harq.transmissions > 1 ? setup.harq.rvs : std::vector{signal.rv};
  if (!signal.has_transport_block() || sent.front() == 0) return;
  const PayloadLayout layout = signal.payload();
  TransportDecoder decoder(transport_format(layout, signal.modulation), setup.receiver.iterations);
  decoder.add(std::vector(layout.coded_bits, all_lanes(100.F)), sent.front());
  Payload bits;
  IntLanes passed{};
  decoder.decode(bits, passed);
  if (passed[0] != 0) return;
  warnings.push_back(
      fmt::format("redundancy version {} cannot be decoded by itself at this code rate, so bler is 1 at any SNR; "
                  "start with version 0",
                  sent.front()));
}

void fixed_threshold(const Setup& setup, Warnings& warnings) {
  constexpr int kBatches = 16;
  if (!setup.receiver.threshold || !setup.signal.is_ever_sent()) return;
  Setup strongest = setup;
  strongest.snr_db = {std::ranges::max(setup.snr_db)};
  strongest.stop = {};
  const std::unique_ptr<LinkPath> path = grid_path(strongest, Domain::frequency);
  float highest = 0;
  for (uint64_t batch = 0; batch < kBatches && highest <= *setup.receiver.threshold; ++batch) {
    path->draw({0, batch});
    highest = std::max(highest, std::ranges::max(path->receive(0, 0).metric));
  }
  if (highest > *setup.receiver.threshold) return;
  warnings.push_back(fmt::format(
      "receiver.threshold: {:g} is out of reach. The detection metric{} is at most {:.3g} in {} trials at {:g} dB; "
      "lower "
      "the threshold, or have receiver.dtx_to_ack set it",
      *setup.receiver.threshold,
      traits_of(setup.receiver).metric_is_share ? ", which with IRC or the noise estimated is a share of the energy,"
                                                : "",
      highest, kBatches * kLanes, strongest.snr_db.front()));
}

/// Whether another sends codewords of our own code, scrambled as ours are and on our elements.
bool sends_our_codewords(const Setup& setup, const Signal& other) {
  const Signal& own = setup.signal;
  if (!own.payload().is_coded() || other.format != own.format || other.rnti != own.rnti) return false;
  const auto data_id = [](const Signal& signal) {
    return signal.data_id || signal.n_id_rule != IdentityRule::fixed ? signal.data_id : signal.n_id % kIdentities;
  };
  const bool same_id = data_id(own) ? data_id(own) == data_id(other) : !other.data_id && other.shares_n_id_with(own);
  const Allocation ours = own.format->allocation(setup.carrier, own);
  const Allocation theirs = other.format->allocation(setup.carrier, other);
  return same_id && ours.overlaps(theirs) && (ours.spreading != theirs.spreading || ours.data_comb == theirs.data_comb);
}

/// Whether its cyclic shift hops with its identity.
bool hops_shifts(const Signal& signal) {
  if (!signal.payload().is_coded_uci())
    return signal.payload().is_control && signal.selection == Selection::cyclic_shift;
  return signal.sequence_length() == kSubcarriersPerPrb * signal.prbs && takes_cyclic_shifts(*signal.sequences);
}

void cells_of_interferers(const Setup& setup, Warnings& warnings) {
  const Signal& own = setup.signal;
  for (size_t i = 0; i < setup.interferers.size(); ++i) {
    const OtherUser& other = setup.interferers[i];
    const Signal& signal = other.signal;
    const bool in_step = signal.shares_n_id_with(own);
    if (sends_our_codewords(setup, signal)) {
      warnings.push_back(fmt::format(
          "interferers.{0} has our rnti and data_id, so it sends our own codewords, which no receiver can tell from "
          "ours; "
          "set interferers.{0}.signal.n_id: random for another cell, or give it an rnti or a data_id of its own",
          i));
    } else if (in_step && !shares_group(own, signal) && hops_shifts(own) && hops_shifts(signal) && !other.states_n_id) {
      warnings.push_back(
          fmt::format("interferers.{0} is another cell but has inherited our n_id, so its cyclic shift always keeps "
                      "the same distance from ours; set interferers.{0}.signal.n_id: random, or give it one",
                      i));
    }
  }
}

void identities_of_users(const Setup& setup, Warnings& warnings) {
  for (size_t i = 0; setup.signal.has_transport_block() && i < setup.users.size(); ++i) {
    if (!sends_our_codewords(setup, setup.users[i].signal)) continue;
    warnings.push_back(
        fmt::format("users.{0} has our rnti and data_id, so its block can pass for ours and count as undetected; give "
                    "users.{0}.signal.rnti another value",
                    i));
  }
}

/// 1 in the trials in which two waveforms are the same but for a phase on each run of symbols.
RealLanes likeness(const Grid& a, int first, const Grid& b, int second, int symbols_at_once) {
  RealLanes least = all_lanes(1.F);
  for (int l = 0; l < a.symbols(); l += symbols_at_once) {
    const ConstElements x = a.at(first, l, symbols_at_once);
    const ConstElements y = b.at(second, l, symbols_at_once);
    const RealLanes share = norm(simd::dot(x, y)) / (simd::energy(x) * simd::energy(y));
    least = each_lane([&](int i) { return std::min(least[i], share[i]); });
  }
  return least;
}

constexpr float kAlike = 0.999F;

void equal_hypotheses(const Setup& setup, Warnings& warnings) {
  constexpr int kMostGroups = 4096;
  const Signal& signal = setup.signal;
  const Codebook codebook = signal.format->codebook(signal);
  if (codebook.waveforms() == 1 || codebook.shifts_flat_sequence || traits_of(setup.receiver).needs_true_channel)
    return;
  const int only = signal.group_hopping == GroupHopping::enable ? -1 : fixed_group(signal).value_or(-1);
  Signal unhopped = signal;
  unhopped.group_hopping = GroupHopping::neither;
  const std::unique_ptr<Transmitter> transmitter = signal.format->transmitter(setup.carrier, unhopped);
  const Allocation& placed = transmitter->allocation();
  const int at_once = placed.data_symbol_count() < placed.symbol_count() ? placed.symbol_count() : 1;  // under a cover
  const int end = only >= 0 ? only + 1 : std::min(signal.group_count(), kMostGroups);
  for (int first = std::max(only, 0); first < end; first += kLanes) {
    const IntLanes groups = each_lane([&](int i) { return std::min(first + i, end - 1); });
    const Grid& references = transmitter->references({.groups = groups}, false);
    for (int pair = 0; pair < references.planes() * references.planes(); ++pair) {
      const auto [a, b] = std::div(pair, references.planes());
      const RealLanes alike = a < b ? likeness(references, a, references, b, at_once) : RealLanes{};
      if (!any_above(alike, kAlike)) continue;
      return warnings.push_back(
          fmt::format("in group {} of {}, two payloads give the same waveform but for its phase, so no receiver can "
                      "tell them apart without the channel; choose another signal.group or signal.sequences",
                      groups[std::ranges::max_element(alike) - alike.begin()], signal.sequences->name));
    }
  }
}

/// A delay of one sample is the next cyclic shift.
void ambiguous_delays(const Setup& setup, Warnings& warnings) {
  const std::optional<SearchWindow>& window = setup.receiver.delay_window_us;
  const Codebook codebook = setup.signal.format->codebook(setup.signal);
  if (!window || !codebook.shifts_flat_sequence) return;
  double nearest_us = HUGE_VAL;
  for (const Hypothesis& a : codebook.hypotheses) {
    for (const Hypothesis& b : codebook.hypotheses) {
      const int shifts = (a.cyclic_shift - b.cyclic_shift + 12) % 12;
      if (shifts > 0) nearest_us = std::min(nearest_us, 1e6 * shifts / 12 / setup.carrier.scs_hz());
    }
  }
  if (window->to - window->from < 0.9 * nearest_us) return;
  warnings.push_back(
      fmt::format("receiver.delay_window_us: a delay of {:.3g} us looks like another payload's cyclic shift, so this "
                  "window can cause errors at any SNR; make it narrower",
                  nearest_us));
}

void colliding_users(const Setup& setup, Warnings& warnings) {
  if (setup.users.empty()) return;
  std::vector<Grid> references;
  std::vector<Allocation> allocations;
  const Schedule wanted = draw_schedule(setup.carrier, setup.signal, {});
  for (int user = 0; user < setup.user_count(); ++user) {
    const Signal& signal = setup.signal_of(user);
    const std::unique_ptr<Transmitter> transmitter = signal.format->transmitter(setup.carrier, signal);
    references.push_back(
        transmitter->references(draw_schedule(setup.carrier, signal, Draws().of_user(user), wanted), false));
    allocations.push_back(transmitter->allocation());
    for (int other = 0; other < user; ++other) {
      const Grid& a = references[other];
      const Grid& b = references[user];
      for (int pair = 0; allocations[other].coincides_with(allocations[user]) && pair < a.planes() * b.planes();
           ++pair) {
        if (std::ranges::min(likeness(a, pair / b.planes(), b, pair % b.planes(), a.symbols())) <= kAlike) continue;
        return warnings.push_back(
            fmt::format("users.{0} shares a waveform with {1}, so the receiver cannot tell them apart; give it another "
                        "users.{0}.signal.{2} or prb",
                        user - 1, other == 0 ? "the wanted user" : fmt::format("users.{}", other - 1),
                        signal.format->content == Content::data ? "port" : "cyclic_shift, occ"));
      }
    }
  }
}

Warnings advice_on(const Curve& curve, double effort) {
  Warnings warnings;
  for (const auto look : {forced_domain, forced_path, limits_of_the_bound, unlearned_prior, blind_frequency_search,
                          undecodable_version, fixed_threshold, cells_of_interferers, identities_of_users,
                          equal_hypotheses, ambiguous_delays, colliding_users}) {
    look(curve.setup, warnings);
  }
  if (const auto better = better_receiver(curve.setup, curve.stated, effort)) warnings.push_back(*better);
  return warnings;
}

}  // namespace
}  // namespace advice

void add_advice(Scenario& scenario) {
  constexpr size_t kMostLabels = 3;
  std::vector<std::pair<std::string, std::vector<std::string>>> labels_by_text;
  const double effort = std::min(8.0 / scenario.curves.size(), 1.0);  // of each curve's short runs
  Setup last;
  std::vector<std::string> texts;
  for (const Curve& curve : scenario.curves) {
    if (curve.setup.snr_db.empty()) continue;
    last.seed = curve.setup.seed;
    if (std::exchange(last, curve.setup) != curve.setup) texts = advice::advice_on(curve, effort);
    for (const std::string& text : texts) {
      auto entry =
          std::ranges::find(labels_by_text, text, [](const auto& pair) -> const std::string& { return pair.first; });
      if (entry == labels_by_text.end()) entry = labels_by_text.insert(entry, {text, {}});
      entry->second.push_back(curve.label);
    }
  }
  for (auto& [text, labels] : labels_by_text) {
    const size_t count = labels.size();
    labels.resize(std::min(count, kMostLabels));
    scenario.warnings.push_back(fmt::format("{}{}: {}", join(labels, "; "),
                                            count > kMostLabels ? fmt::format(" and {} more", count - kMostLabels) : "",
                                            text));
  }
}

}  // namespace pucchsim
