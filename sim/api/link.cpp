#include <fmt/core.h>

#include <mutex>
#include <nlohmann/json.hpp>
#include <numbers>
#include <utility>

#include "dsp/memory.h"
#include "sim/api/runner.h"
#include "sim/link/counting/calibration_link.h"
#include "sim/link/external/open_link.h"
#include "sim/results/result_file.h"
#include "sim/scenario/method.h"
#include "text/words.h"

namespace pucchsim::api {
namespace {

Setup setup_labelled(const pucchsim::Scenario& scenario, const std::string& label) {
  if (label.empty() && scenario.curves.size() == 1) return scenario.curves.front().setup;
  std::vector<std::string> labels;
  for (const pucchsim::Curve& curve : scenario.curves) {
    if (curve.label == label) return curve.setup;
    labels.push_back("'" + curve.label + "'");
  }
  throw InputError(fmt::format("curve: {}. Allowed: {}",
                               label.empty() ? "a link is one curve, and the scenario has several"
                                             : fmt::format("the scenario has no curve '{}'", label),
                               join(labels, ", ")));
}

/// In the domain that the curve takes with that point among its own.
Setup at_snr(Setup setup, double snr_db) {
  if (!(std::abs(snr_db) <= 100))
    throw InputError(fmt::format("snr_db: {} is not allowed. Allowed: -100 to 100", snr_db));
  setup.snr_db.push_back(snr_db);
  settle_domains(setup);
  setup.snr_db = {snr_db};
  return setup;
}

/// Checks one field of the schedules. If it is empty, each trial takes settled(trial).
template <typename Settled>
void complete_field(std::vector<int32_t>& values, const char* name, size_t trials, int count, Settled settled) {
  for (size_t trial = 0, missing = values.empty() ? trials : 0; trial < missing; ++trial) {
    const std::optional<int> value = settled(trial);
    if (!value) throw InputError(fmt::format("{}: it differs from trial to trial in this scenario, so give it", name));
    values.push_back(*value);
  }
  if (values.size() != trials)
    throw InputError(fmt::format("{}: there are {} values for {} trials", name, values.size(), trials));
  for (const int32_t value : values) {
    if (value < 0 || value >= count)
      throw InputError(fmt::format("{}: {} is not allowed. Allowed: 0 to {}", name, value, count - 1));
  }
}

std::vector<int32_t> slots_in_frame(std::vector<int32_t> slots, const Carrier& carrier, size_t trials) {
  for (int32_t& slot : slots) {
    if (slot < 0) throw InputError(fmt::format("slot: {} is not allowed: slots are counted from 0", slot));
    slot %= carrier.slots_per_frame();
  }
  complete_field(slots, "slot", trials, carrier.slots_per_frame(), [](size_t) { return std::optional<int>(); });
  return slots;
}

Schedules checked_schedules(const Setup& setup, int user, const Observation& observation, size_t trials) {
  const Signal& signal = setup.signal_of(user);
  const std::optional<int> wanted_n_id = settled_n_id(setup.signal, {});
  const std::optional<int> wanted_group = settled_group(setup.signal, wanted_n_id, {});
  Schedules schedules{slots_in_frame(observation.slot, setup.carrier, trials), observation.n_id, observation.group};
  // A transmitter prepares only the identities that its signal may have.
  const std::optional<int> n_id = settled_n_id(signal, wanted_n_id);
  if (n_id && std::ranges::any_of(schedules.n_ids, [&](int given) { return given != *n_id; }))
    throw InputError(fmt::format("n_id: the scenario has {}; set signal.n_id to another, or to random", *n_id));
  complete_field(schedules.n_ids, "n_id", trials, n_id ? *n_id + 1 : kIdentities, [&](size_t) { return n_id; });
  complete_field(schedules.groups, "group", trials, signal.group_count(),
                 [&](size_t trial) { return settled_group(signal, schedules.n_ids[trial], wanted_group); });
  return schedules;
}

size_t checked_trial_count(const Samples& received, const Layout& layout) {
  if (received.size() % layout.grid_size() != 0) {
    throw InputError(
        fmt::format("received: {} elements are no whole grids of {} antennas, {} symbols and {} subcarriers",
                    received.size(), layout.antennas, layout.symbols, layout.subcarriers));
  }
  for (size_t start = 0; start < received.size(); start += layout.grid_size()) {
    double energy = 0;
    for (size_t k = start; k < start + layout.grid_size(); ++k) energy += std::norm(Complex(received[k]));
    // Receivers square energies in single precision.
    const double rms = std::sqrt(energy / layout.grid_size());
    if (rms == 0 || (rms > 1e-6 && rms < 1e6)) continue;
    throw InputError(fmt::format("received: grid {} {}", start / layout.grid_size(),
                                 std::isfinite(rms) ? fmt::format("has the RMS value {:g}; scale it to about 1", rms)
                                                    : "holds NaN or infinity"));
  }
  return received.size() / layout.grid_size();
}

void complete_noise(const ReceiverSettings& receiver, ObservedTrials& trials) {
  if (traits_of(receiver).needs_noise_power &&
      !(std::isnormal(trials.noise_power.value_or(0)) && trials.noise_power > 0))
    throw InputError("noise_power: this receiver is told the noise power of one element, so give a positive one");
  if (receiver.idle_prbs == 0) trials.idle_energy.assign(trials.schedules.size(), 0);
  const auto is_energy = [](float energy) { return std::isfinite(energy) && energy >= 0; };
  if (trials.idle_energy.size() != trials.schedules.size() || !std::ranges::all_of(trials.idle_energy, is_energy))
    throw InputError("idle_energy: with receiver.idle_prbs, give the energy on those PRBs for each trial");
}

}  // namespace

struct Link::Content {
  Content(const pucchsim::Scenario& scenario, const std::string& label, int index)
      : setup(setup_labelled(scenario, label)),
        document(scenario.document),
        curve(label),
        user(index),
        warnings(scenario.warnings) {
    if (user < 0 || user >= setup.user_count())
      throw InputError(fmt::format("user: {} is not allowed. Allowed: 0 to {}", user, setup.user_count() - 1));
    setup.stop.method = Sampling::plain;  // biased fades mean nothing without their weights
  }

  Setup setup;
  std::shared_ptr<const Json> document;
  std::string curve;
  int user;
  std::vector<std::string> warnings;

  // Making a path costs as much as thousands of trials, so the last one is kept. A draw takes it out while it works.
  mutable std::mutex mutex;
  mutable std::pair<double, std::unique_ptr<GridPath>> spare;  ///< with its SNR

  std::pair<double, std::unique_ptr<GridPath>> exchange_spare(double snr_db, std::unique_ptr<GridPath> path) const {
    const std::scoped_lock lock(mutex);
    return std::exchange(spare, {snr_db, std::move(path)});
  }
};

Link::Link(const Source& source, const std::string& curve, int user) {
  const pucchsim::Scenario scenario = translating_errors([&] { return read_source(source, {.needs_snr = false}); });
  content_ = std::make_shared<const Content>(scenario, curve, user);
}

std::string Link::stored() const {
  Json document = file_header("link");
  document.update({{"scenario", *content_->document}, {"curve", content_->curve}, {"user", content_->user}});
  return document.dump();
}

Link Link::restore(const std::string& stored) {
  try {
    const Json document = Json::parse(stored);
    const int format_version = document.at("format_version");
    if (format_version > kFormatVersion) throw InputError("the stored link is of a later release; upgrade pucchsim");
    const pucchsim::Scenario scenario = translating_errors(
        [&] { return scenario_in(document.at("scenario"), format_version, "link", {.needs_snr = false}); });
    Link link;
    link.content_ = std::make_shared<const Content>(scenario, document.at("curve"), document.at("user"));
    return link;
  } catch (const Json::exception&) {
    throw InputError("the stored link is damaged");
  }
}

std::vector<std::string> Link::warnings() const {
  return content_->warnings;
}

Layout Link::layout() const {
  return layout_of(content_->setup, content_->user);
}

Batch Link::draw(const DrawOptions& options) const {
  constexpr uint64_t kLargest = 9'000'000'000'000'000;
  if (options.trials < 1 || options.trials > kLargest || options.first > kLargest)
    throw InputError(
        fmt::format("trials: {} from trial {} on are not allowed. Allowed: 1 to 9e15", options.trials, options.first));
  const double bytes = 2.0 * options.trials * layout().grid_size() * sizeof(Samples::value_type);
  if (const double free = bytes > 0x1p26 ? std::min(free_memory(), free_address_space()) : bytes; bytes > free) {
    throw InputError(fmt::format("trials: {} need {}, and {} is free; draw them in pieces, with `first`",
                                 options.trials, size_text(bytes), size_text(free)));
  }
  return translating_errors([&] {
    Setup setup = at_snr(content_->setup, options.snr_db);
    setup.seed = options.seed.value_or(setup.seed);
    auto [snr_db, path] = content_->exchange_spare(0, nullptr);
    if (!path || snr_db != options.snr_db) path = grid_path(setup, domain_of(setup));
    DrawnTrials drawn = draw_trials(*path, setup, content_->user, !options.sent, options.first,
                                    options.first + options.trials, flag_or_never(options.cancel));
    content_->exchange_spare(options.snr_db, std::move(path));
    return Batch{published(setup, content_->user, std::move(drawn.observed)), std::move(drawn.channel),
                 std::move(drawn.payload)};
  });
}

Decisions Link::receive(Observation observation, const std::atomic<bool>* cancel) const {
  const Setup& setup = content_->setup;
  if (traits_of(setup.receiver_of(content_->user)).needs_true_channel)
    throw InputError("receiver.estimator: ideal needs the true channel, which a grid does not have");
  const size_t count = checked_trial_count(observation.received, layout());
  ObservedTrials trials{checked_schedules(setup, content_->user, observation, count), std::move(observation.received),
                        std::move(observation.idle_energy), observation.noise_power};
  complete_noise(setup.receiver_of(content_->user), trials);
  return translating_errors([&] {
    DecidedTrials decided = receive_trials(setup, content_->user, trials, flag_or_never(cancel));
    return Decisions{std::move(decided.bits), std::move(decided.metric)};
  });
}

void Link::remove_carrier_phase(Observation& observation, double carrier_hz) const {
  if (!(carrier_hz >= 1e7 && carrier_hz <= 3e11))
    throw InputError(fmt::format("carrier_hz: {:g} is not allowed. Allowed: 1e7 to 3e11, in Hz", carrier_hz));
  const Carrier& carrier = content_->setup.carrier;
  const Layout grid = layout();
  const size_t trials = checked_trial_count(observation.received, grid);
  const std::vector<int32_t> slots = slots_in_frame(observation.slot, carrier, trials);
  // A symbol is sent on exp(j 2 pi f (t - t_l)), where t_l is the end of its prefix, and so keeps exp(-j 2 pi f t_l).
  auto element = observation.received.begin();
  for (size_t row = 0; row < trials * grid.antennas; ++row) {
    for (const int time : grid.symbol_times) {
      const int symbol = slots[row / grid.antennas] * kSymbolsPerSlot + time;
      const double turns = carrier_hz * carrier.window_start(symbol) / carrier.scs_hz();
      const std::complex<float> back(std::polar(1.0, 2 * std::numbers::pi * (turns - std::floor(turns))));
      for (int k = 0; k < grid.subcarriers; ++k) *element++ *= back;
    }
  }
}

Observation Link::scheduled(const Observation& assigned) const {
  return published(content_->setup, content_->user,
                   {checked_schedules(content_->setup, content_->user, assigned, assigned.trials())});
}

std::optional<double> Link::threshold(std::optional<double> snr_db, const RunOptions& options) const {
  const Setup& setup = content_->setup;
  const ReceiverSettings& receiver = setup.receiver_of(content_->user);
  if (!receiver.dtx_to_ack) return receiver.threshold;
  return translating_errors([&]() -> std::optional<double> {
    if (!snr_db && setup.snr_db.size() == 1) snr_db = setup.snr_db.front();
    // A calibration that serves every SNR runs at 0 dB.
    if (!snr_db && calibration_setup(at_snr(setup, 1)).snr_db.front() != 0)
      throw InputError("snr_db: the threshold of this receiver depends on the SNR, so give it");
    RunState state = start_run({at_snr(setup, snr_db.value_or(0))});
    CurveState& curve = state.curves.front();
    curve.setup.stop = {.min_trials = 0, .max_trials = 0, .exact = true};
    if (!Runner(options).simulate(state, "link")) throw std::runtime_error("the calibration was cancelled");
    return curve.method.thresholds.front()[content_->user].value;
  });
}

}  // namespace pucchsim::api
