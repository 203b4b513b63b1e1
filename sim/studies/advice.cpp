#include "sim/studies/advice.h"

#include <fmt/core.h>

#include "receivers/detectors/detectors.h"
#include "sim/link/path.h"
#include "sim/scenario/method.h"
#include "sim/scenario/receiver_config.h"
#include "text/words.h"
#include "transmitters/dmrs_sets.h"

namespace pucchsim {
namespace advice {
namespace {

/// Something that may be wrong with a curve. With a `cure`, it is said only if that gains enough.
struct Doubt {
  std::string text;
  std::optional<Setup> cure;
  bool among_others = false;  ///< the probe needs the other users
};

using Doubts = std::vector<Doubt>;

constexpr double kNotableGainDb = 2;

/// How well the receiver sees the wanted signal, in dB: by its detection metric, or for data by the error of its
/// estimate, which counts like noise. Without the others, there is next to no noise.
double probe_db(Setup setup, bool among_others) {
  constexpr double kDataSnrDb = 20;  // an estimate better than this gains no modulation of ours much
  const Allocation allocation = setup.signal.format->allocation(setup.carrier, setup.signal);
  const bool control = setup.signal.payload().is_control;
  const double highest_db = std::ranges::max(setup.snr_db);
  if (!among_others) setup.users = setup.interferers = {};
  setup.snr_db = {among_others ? highest_db : 40};
  setup.stop = {};
  setup.channel.rx_antennas = std::min(setup.channel.rx_antennas, among_others ? 4 : 1);
  for (std::vector<OtherUser>* list : {&setup.users, &setup.interferers}) {
    for (OtherUser& other : *list) other.channel.rx_antennas = setup.channel.rx_antennas;
  }
  setup.receiver.threshold = 0;
  const std::unique_ptr<LinkPath> path = grid_path(setup, Domain::frequency);
  const int batches = std::clamp(2000 / allocation.elements(), 1, 8);
  double sum_db = 0;
  double error = 0;
  double energy = 0;
  for (int batch = 0; batch < batches; ++batch) {
    path->draw({0, static_cast<uint64_t>(batch)});
    for (const float metric : path->receive(0, 0).metric) sum_db += to_db(std::max(metric, 1e-9F));
    if (control) continue;
    const EstimateError sums = path->estimate_error(0);
    for (int i = 0; i < kLanes; ++i) {
      error += sums.error[i];
      energy += sums.channel_energy[i];
    }
  }
  return control ? sum_db / (batches * kLanes) : -to_db(error / energy + from_db(-std::min(highest_db, kDataSnrDb)));
}

bool accepts(const Setup& setup) {
  try {
    setup.receiver.type->check(receiver_config(setup));
    return true;
  } catch (const std::runtime_error&) {
    return false;
  }
}

void forced_domain(const Setup& setup, Doubts& doubts) {
  const DomainAdvice advice = advise_domain(setup);
  if (setup.domain != Domain::frequency || advice.domain != Domain::time) return;
  doubts.push_back({fmt::format(
      "domain: frequency ignores leakage (paths or offsets outside the cyclic prefix, Doppler, frequency offset) "
      "that may move the curve by {:.2f} dB; use domain: auto or time",
      advice.leakage_db)});
}

void limits_of_the_bound(const Setup& setup, Doubts& doubts) {
  const ReceiverTraits traits = traits_of(setup.receiver);
  const std::string& name = setup.receiver.type->name;
  if (traits.needs_noise_power && setup.receiver.noise == NoisePower::estimated) {
    doubts.push_back({"receiver.noise is estimated, but " + name + " is given the noise power in any case"});
  }
  const bool has_los = setup.channel.profile.los_power > 0 && !setup.channel.profile.is_awgn();
  if (traits.is_bound && (!setup.others().empty() || setup.channel.has_random_timing() || has_los)) {
    doubts.push_back({name + " assumes Gaussian fading in white noise, so it is no strict bound with other users, a "
                             "random timing offset or a LOS ray"});
  }
}

void unlearned_prior(const Setup& setup, Doubts& doubts) {
  if (setup.receiver.prior != Prior::learned || can_learn_prior(receiver_config(setup))) return;
  doubts.push_back(
      {"receiver.prior: learned needs a flat sequence, and no known user on its elements; this curve keeps the generic "
       "prior"});
}

void timing_offset(const Setup& setup, Doubts& doubts) {
  const Channel& channel = setup.channel;
  const bool estimates = setup.receiver.type->takes("receiver.timing");
  if (!estimates && !setup.receiver.type->takes("receiver.delay_window_us")) return;
  if (channel.earliest_offset_us == 0 && channel.latest_offset_us == 0) return;
  constexpr double kRoomForPathsUs = 0.5;
  const SearchWindow searched = delay_window_us(receiver_config(setup));
  if (searched.from <= channel.earliest_offset_us && channel.latest_offset_us + kRoomForPathsUs <= searched.to) return;
  const SearchWindow window{std::floor(std::min(channel.earliest_offset_us, 0.0)),
                            std::ceil(std::max(channel.latest_offset_us, 0.0) + kRoomForPathsUs)};
  if (std::max(window.to, window.to - window.from) > std::min(1e6 / setup.carrier.scs_hz(), 67.0)) return;
  Setup cure = setup;
  cure.receiver.delay_window_us = window;
  if (estimates) cure.receiver.timing = Timing::estimate;
  doubts.push_back({fmt::format("the timing offset lies outside the delays that the receiver looks at; set "
                                "receiver.delay_window_us: [{:g}, {:g}]{}",
                                window.from, window.to, estimates ? " with receiver.timing: estimate" : ""),
                    cure});
}

void frequency_offset(const Setup& setup, Doubts& doubts) {
  const double offset_hz = setup.channel.frequency_offset_hz;
  if (offset_hz == 0 || !setup.receiver.type->takes("receiver.frequency_window_hz")) return;
  // A window around 0, as a real receiver has; or around the offset, where the pilots cannot tell so much apart.
  const double reach_hz = std::ceil(std::abs(offset_hz) * 1.1 / 50) * 50;
  for (const SearchWindow& window :
       {SearchWindow{-reach_hz, reach_hz}, {std::round(offset_hz) - 500, std::round(offset_hz) + 500}}) {
    Setup cure = setup;
    cure.receiver.frequency_window_hz = window;
    if (!accepts(cure)) continue;
    return doubts.push_back({fmt::format("the frequency offset of {:g} Hz is not searched for; set "
                                         "receiver.frequency_window_hz: [{:g}, {:g}]",
                                         offset_hz, window.from, window.to),
                             cure});
  }
}

void estimate_of_data(const Setup& setup, Doubts& doubts) {
  const ReceiverSettings& receiver = setup.receiver;
  if (setup.signal.payload().is_control || traits_of(receiver).needs_true_channel) return;
  // Jakes' spectrum has the rms width f_D / sqrt 2. An offset that turns the channel faster has advice of its own.
  const double offset_hz = receiver.frequency_window_hz ? 0 : std::abs(setup.channel.frequency_offset_hz);
  if (setup.channel.doppler_hz > std::sqrt(2) * offset_hz &&
      receiver.time_interpolation == TimeInterpolation::average) {
    Setup cure = setup;
    cure.receiver.time_interpolation = TimeInterpolation::linear;
    doubts.push_back({fmt::format("the receiver averages its DMRS over a slot in which {:.0f} Hz of Doppler change the "
                                  "channel; set receiver.time_interpolation: linear",
                                  setup.channel.doppler_hz),
                      cure});
  }
  if (setup.signal.fdss > 0 && setup.signal.fdss_on == ShapedSymbols::data && receiver.prior == Prior::generic) {
    Setup cure = setup;
    cure.signal.fdss_on = ShapedSymbols::all;
    doubts.push_back(
        {"the receiver cannot learn the data's shaping from an unshaped DMRS; set signal.fdss_on: all, or "
         "tell it the filter with receiver.prior: channel",
         cure});
  }
}

void fixed_threshold(const Setup& setup, Doubts& doubts) {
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
  doubts.push_back({fmt::format(
      "receiver.threshold: {:g} is out of reach. The detection metric{} is at most {:.3g} in {} trials at {:g} dB; "
      "lower "
      "the threshold, or have receiver.dtx_to_ack set it",
      *setup.receiver.threshold,
      traits_of(setup.receiver).metric_is_share ? ", which with IRC or the noise estimated is a share of the energy,"
                                                : "",
      highest, kBatches * kLanes, strongest.snr_db.front())});
}

/// Whether an interferer sends codewords of our own code, scrambled as ours are and on our elements.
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
  if (!signal.payload().is_coded()) return signal.payload().is_control && signal.selection == Selection::cyclic_shift;
  return signal.sequence_length() == kSubcarriersPerPrb * signal.prbs && takes_cyclic_shifts(*signal.sequences);
}

void cells_of_interferers(const Setup& setup, Doubts& doubts) {
  const Signal& own = setup.signal;
  Setup cure = setup;
  cure.interferers.clear();
  std::vector<std::string> ours;
  for (size_t i = 0; i < setup.interferers.size(); ++i) {
    const OtherUser& other = setup.interferers[i];
    const Signal& signal = other.signal;
    const bool same_group = signal.group_rule == GroupRule::same ||
                            (fixed_group(own) && fixed_group(own) == fixed_group(signal)) ||
                            (signal.group_rule == GroupRule::from_n_id && own.group_rule == GroupRule::from_n_id);
    const bool in_step = signal.shares_n_id_with(own);
    if (sends_our_codewords(setup, signal)) {
      doubts.push_back({fmt::format(
          "interferers.{0} has our rnti and data_id, so it sends our own codewords, which no receiver can tell from "
          "ours; "
          "set interferers.{0}.signal.n_id: random for another cell, or give it an rnti or a data_id of its own",
          i)});
    } else if (in_step && !same_group && hops_shifts(own) && hops_shifts(signal) && !other.states_n_id) {
      doubts.push_back(
          {fmt::format("interferers.{0} is another cell but has inherited our n_id, so its cyclic shift always keeps "
                       "the same distance from ours; set interferers.{0}.signal.n_id: random, or give it one",
                       i)});
    }
    const bool collides = signal.cyclic_shift == own.cyclic_shift && signal.occ == own.occ;
    const bool has_codebooks = own.format->has_codebook() && signal.format->has_codebook();
    const bool is_ours =
        has_codebooks && in_step && same_group && signal.sequences == own.sequences && !collides && !other.known;
    (is_ours ? cure.users : cure.interferers).push_back(other);
    if (is_ours) ours.push_back(fmt::format("interferers.{}", i));
  }
  if (ours.empty() || !setup.receiver.has_threshold()) return;
  for (OtherUser& user : std::span(cure.users).last(ours.size())) {
    user.known = true;
    user.receiver = setup.receiver;
  }
  doubts.push_back(
      {fmt::format("the DTX test takes {} for noise, though it has this cell's sequence on another shift or "
                   "cover; list it under `users`, whose resources the receiver knows",
                   join(ours, ", ")),
       cure, true});
}

/// 1 in the trials in which two waveforms are the same but for a phase on each run of symbols.
RealLanes likeness(const Grid& a, int first, const Grid& b, int second, int symbols_at_once) {
  RealLanes least = all_lanes(1.F);
  for (int l = 0; l < a.symbols(); l += symbols_at_once) {
    const ConstRows x = a.at(first, l, symbols_at_once);
    const ConstRows y = b.at(second, l, symbols_at_once);
    const RealLanes share = norm(simd::dot(x, y)) / (simd::energy(x) * simd::energy(y));
    least = each_lane([&](int i) { return std::min(least[i], share[i]); });
  }
  return least;
}

constexpr float kAlike = 0.999F;

void equal_hypotheses(const Setup& setup, Doubts& doubts) {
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
    for (int pair = 0; pair < references.layers() * references.layers(); ++pair) {
      const auto [a, b] = std::div(pair, references.layers());
      const RealLanes alike = a < b ? likeness(references, a, references, b, at_once) : RealLanes{};
      if (!any_above(alike, kAlike)) continue;
      return doubts.push_back(
          {fmt::format("in group {} of {}, two payloads give the same waveform but for its phase, so no receiver can "
                       "tell them apart without the channel; choose another signal.group or signal.sequences",
                       groups[std::ranges::max_element(alike) - alike.begin()], signal.sequences->name)});
    }
  }
}

void colliding_users(const Setup& setup, Doubts& doubts) {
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
      for (int pair = 0; allocations[other].coincides_with(allocations[user]) && pair < a.layers() * b.layers();
           ++pair) {
        if (std::ranges::min(likeness(a, pair / b.layers(), b, pair % b.layers(), a.symbols())) <= kAlike) continue;
        return doubts.push_back({fmt::format(
            "users.{0} shares a waveform with {1}, so the receiver cannot tell them apart; give it another "
            "users.{0}.signal.cyclic_shift, occ or prb",
            user - 1, other == 0 ? "the wanted user" : fmt::format("users.{}", other - 1))});
      }
    }
  }
}

std::vector<std::string> advice_on(const Setup& setup) {
  Doubts doubts;
  for (const auto look : {forced_domain, limits_of_the_bound, unlearned_prior, timing_offset, frequency_offset,
                          estimate_of_data, fixed_threshold, cells_of_interferers, equal_hypotheses, colliding_users}) {
    look(setup, doubts);
  }
  std::vector<std::string> texts;
  for (const auto& [text, cure, among_others] : doubts) {
    if (cure && !setup.signal.is_ever_sent()) continue;
    if (!cure || probe_db(*cure, among_others) - probe_db(setup, among_others) > kNotableGainDb) texts.push_back(text);
  }
  return texts;
}

}  // namespace
}  // namespace advice

void add_advice(Scenario& scenario) {
  constexpr size_t kMostLabels = 3;
  std::vector<std::pair<std::string, std::vector<std::string>>> labels_by_text;
  Setup last;
  std::vector<std::string> texts;
  for (const Curve& curve : scenario.curves) {
    if (curve.setup.snr_db.empty()) continue;
    last.seed = curve.setup.seed;
    if (last != curve.setup) texts = advice::advice_on(last = curve.setup);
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
