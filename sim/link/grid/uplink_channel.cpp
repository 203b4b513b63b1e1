#include "sim/link/grid/uplink_channel.h"

#include <utility>

#include "sim/scenario/method.h"

namespace pucchsim {
namespace {

/// From the first to the last symbol of both, in useful symbol lengths.
double joint_duration(const Allocation& a, const Allocation& b) {
  return a.carrier.symbol_start(std::max(a.symbols.back().time, b.symbols.back().time) + 1) -
         a.carrier.symbol_start(std::min(a.symbols.front().time, b.symbols.front().time));
}

/// The symbols that can reach a window of the receiver, and belong neither to the user's occasion nor to the observed
/// one. Each lies on the subcarriers of the user's nearest symbol.
std::vector<SentSymbol> neighbour_symbols(const Allocation& sent, const Allocation& observed, const Channel& channel) {
  const double per_us = 1e-6 * sent.carrier.scs_hz();
  double latest_us = channel.latest_offset_us;
  for (const Tap& tap : channel.profile.taps)
    latest_us = std::max(latest_us, channel.latest_offset_us + tap.delay_ns / 1e3);
  const int before = static_cast<int>(std::ceil(std::max(latest_us * per_us - kPrefixShare, 0.0)));
  const int after = static_cast<int>(std::ceil(std::max(-channel.earliest_offset_us * per_us, 0.0)));
  std::vector<SentSymbol> neighbours;
  for (int time = observed.symbols.front().time - before; time <= observed.symbols.back().time + after; ++time) {
    if (sent.symbol_at(time) >= 0 || observed.symbol_at(time) >= 0) continue;
    const auto distance = [&](const Allocation::Symbol& symbol) { return std::abs(symbol.time - time); };
    neighbours.push_back({time, std::ranges::min(sent.symbols, {}, distance).first_subcarrier});
  }
  return neighbours;
}

}  // namespace

UplinkChannel::Way::Way(const Ue& sender, const Allocation& observed, Domain own_domain)
    : ue(sender),
      domain(own_domain),
      fading(ue.channel, ue.transmitter->allocation(), joint_duration(ue.transmitter->allocation(), observed)) {
  const Allocation& sent = ue.transmitter->allocation();
  for (int l = 0; l < sent.symbol_count(); ++l) {
    symbols.push_back({sent.symbols[l].time, sent.symbols[l].first_subcarrier, ue.transmitter->sent().at(0, l)});
  }
  if (domain == Domain::frequency) {
    propagation = frequency_domain(sent, observed);
    return;
  }
  propagation = time_domain(fading, sent, observed, ue.channel.rx_antennas);
  if (ue.signal.neighbours == Neighbours::empty) return;
  const std::vector<SentSymbol> around = neighbour_symbols(sent, observed, ue.channel);
  neighbours = Grid(1, around.size(), sent.subcarriers);
  for (int i = 0; i < around.size(); ++i)
    symbols.push_back({around[i].time, around[i].first_subcarrier, neighbours.at(0, i)});
}

void UplinkChannel::Way::propagate(const Draws& draws, const Grid* before, Grid& received, Grid* response) {
  const Draws own = draws.of_user(ue.address);
  if (!neighbours.empty()) {
    RandomStream random(own, Purpose::neighbours);
    draw_symbols(Modulation::qpsk, random, neighbours.all());
  }
  fading.draw(own);
  propagation->propagate(fading, symbols, ue.schedule.slots, before, received, response);
}

UplinkChannel::UplinkChannel(const Setup& setup, Domain domain, const std::vector<Ue>& ues,
                             const std::vector<int>& decoded)
    : observed_(ues[decoded.front()].transmitter->allocation()),
      antennas_(setup.channel.rx_antennas),
      idle_elements_(setup.receiver_of(decoded.front()).idle_elements(observed_) * antennas_),
      dtx_is_noise_(setup.dtx_is_noise) {
  for (const double snr_db : setup.snr_db) noise_powers_.push_back(from_db(-snr_db));
  const std::vector<Domain> domains =
      domain == Domain::time ? domains_of_senders(setup) : std::vector(ues.size(), Domain::frequency);
  std::vector<double> starts(setup.harq.transmissions);
  for (int n = 0; n < starts.size(); ++n)
    starts[n] = setup.carrier.symbol_start(n * setup.harq.round_trip_slots * kSymbolsPerSlot);
  for (int index = 0; index < ues.size(); ++index) {
    auto way = std::make_unique<Way>(ues[index], observed_, domains[index]);
    if (starts.size() > 1) way->fading.expect_transmissions(starts);
    if (index == 0) weights_ = &way->fading.weights();
    if (index == 0 && setup.stop.method == Sampling::importance) way->fading.bias_fades(deepest_fade(setup));
    if (std::ranges::count(decoded, index) > 0) {
      decoded_.push_back({std::move(way), EstimateMeter(ues[index].transmitter->allocation())});
    } else {
      interfering_.push_back(std::move(way));
    }
  }
  is_observed_once_ = noise_powers_.size() == 1 && decoded_.size() == 1 && !setup.has_threshold() && !has_inr();
}

Grid& UplinkChannel::sized(Grid& grid) const {
  if (grid.empty()) grid = Grid(antennas_, observed_.symbol_count(), observed_.subcarriers);
  return grid;
}

bool UplinkChannel::has_inr() const {
  return std::ranges::any_of(interfering_, [](const std::unique_ptr<Way>& way) { return way->ue.follows_noise; });
}

void UplinkChannel::keep_channels() {
  for (Decoded& user : decoded_) sized(user.channel);
}

void UplinkChannel::expect_estimates(int decoded, bool are_constant) {
  Decoded& user = decoded_[decoded];
  const Transmitter& transmitter = *user.way->ue.transmitter;
  const Allocation& allocation = transmitter.allocation();
  const bool data_is_apart =
      allocation.data_symbol_count() + allocation.pilot_symbol_count() == allocation.symbol_count();
  if (are_constant && allocation.hops.size() == 1 && data_is_apart && user.way->domain == Domain::frequency) {
    user.mean.emplace(transmitter, user.way->fading, antennas_);
  } else {
    sized(user.channel);
  }
}

EstimateError UplinkChannel::estimate_error(int decoded, const Grid& estimate) const {
  const Decoded& user = decoded_[decoded];
  if (user.mean) return user.mean->error_of(estimate);
  return user.meter.measure(estimate, user.channel);
}

void UplinkChannel::draw_noise(const Draws& draws, std::span<const ConstElements> phases) {
  const Draws own = draws.of_user(decoded_.front().way->ue.address);
  white_ = {own, phases, static_cast<size_t>(observed_.subcarriers)};
  if (!is_observed_once_ || !noise_.empty()) white_->fill(sized(noise_));
  if (idle_elements_ > 0) idle_energy_ = RandomStream(own, Purpose::residual_noise).normal_energy(idle_elements_);
}

void UplinkChannel::add_signal(Decoded& user, const Draws& draws, const Grid* before, Grid& received) {
  user.way->propagate(draws, before, sized(received), user.channel.empty() ? nullptr : &user.channel);
  for (int a = 0; a < user.channel.planes(); ++a) user.way->ue.transmitter->shape(user.channel.plane(a));
  if (user.mean) user.mean->take(user.way->fading);
}

// The first decoded user comes last, so what is received in its DTX is a plain sum. The others' own signals are taken
// out of the sum again.
void UplinkChannel::draw_signals(const Draws& draws, bool first) {
  if (dtx_is_noise_ && decoded_.front().channel.empty()) return;
  Grid& sum = decoded_.front().others;
  const Grid* sum_so_far = nullptr;
  const Grid* noise_so_far = white_ ? &noise_ : nullptr;
  for (const std::unique_ptr<Way>& way : interfering_) {
    Grid& target = sized(way->ue.follows_noise ? noise_ : sum);
    way->propagate(draws, std::exchange(way->ue.follows_noise ? noise_so_far : sum_so_far, &target), target);
  }
  const auto rest = std::span(decoded_).subspan(1);
  for (Decoded& user : rest) {
    add_signal(user, draws, nullptr, user.others);
    if (std::exchange(sum_so_far, &sized(sum)) == nullptr) clear(sum.all());
    simd::add_weighted(sum.all(), 1, user.others.all(), sum.all());
  }
  if (first) add_signal(decoded_.front(), draws, sum_so_far, signals_);
  for (Decoded& user : rest) simd::add_weighted(signals_.all(), -1, user.others.all(), user.others.all());
}

const Grid& UplinkChannel::arrival(int point, int silent) {
  const Grid& signals = silent != kNobody ? decoded_[silent].others : signals_;
  if (!white_ && noise_.empty()) return signals;
  const float deviation = std::sqrt(noise_powers_[point]);
  if (noise_.empty() && silent == kNobody) {
    white_.value().add(deviation, signals_);
    return signals_;
  }
  if (noise_.empty()) white_.value().fill(sized(noise_));
  if (signals.empty() || dtx_is_noise_) {
    if (deviation == 1) return noise_;
    simd::scale(noise_.all(), broadcast(deviation), sized(received_).all());
  } else {
    simd::add_weighted(signals.all(), deviation, noise_.all(), sized(received_).all());
  }
  return received_;
}

Observation UplinkChannel::observe(int point, int silent) {
  return {.grid = &arrival(point, silent),
          .other_energy = idle_energy_ * noise_powers_[point],
          .noise_power = noise_powers_[point]};
}

}  // namespace pucchsim
