#include "sim/link/uplink_channel.h"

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

UplinkChannel::Way::Way(const Ue& sender, const Allocation& observed, Domain domain)
    : ue(sender),
      fading(ue.channel, ue.transmitter->allocation(), joint_duration(ue.transmitter->allocation(), observed)) {
  const Allocation& sent = ue.transmitter->allocation();
  for (int l = 0; l < sent.symbol_count(); ++l) {
    symbols.push_back({sent.symbols[l].time, sent.symbols[l].first_subcarrier, ue.transmitter->sent().at(0, l)});
  }
  if (domain == Domain::frequency) {
    propagation = frequency_domain(sent, observed, ue.channel.rx_antennas);
    return;
  }
  propagation = time_domain(fading, sent, observed, ue.channel.rx_antennas);
  if (ue.signal.neighbours == Neighbours::empty) return;
  const std::vector<SentSymbol> around = neighbour_symbols(sent, observed, ue.channel);
  neighbours = Grid(1, around.size(), sent.subcarriers);
  for (int i = 0; i < around.size(); ++i)
    symbols.push_back({around[i].time, around[i].first_subcarrier, neighbours.at(0, i)});
}

void UplinkChannel::Way::propagate(const Draws& draws, Grid& received, Grid* response) {
  const Draws own = draws.of_user(ue.address);
  RandomStream random(own, Purpose::neighbours);
  draw_symbols(Modulation::qpsk, random, neighbours.all());
  fading.draw(own);
  propagation->propagate(fading, symbols, ue.schedule.slots, received, response);
}

UplinkChannel::UplinkChannel(const Setup& setup, Domain domain, const std::vector<Ue>& ues,
                             const std::vector<int>& decoded)
    : dtx_is_noise_(setup.dtx_is_noise) {
  const Allocation& observed = ues[decoded.front()].transmitter->allocation();
  idle_elements_ = setup.receiver.idle_elements(observed) * setup.channel.rx_antennas;
  signals_ = noise_ = received_ = Grid(setup.channel.rx_antennas, observed.symbol_count(), observed.subcarriers);
  for (const double snr_db : setup.snr_db) noise_powers_.push_back(from_db(-snr_db));
  for (int index = 0; index < ues.size(); ++index) {
    auto way = std::make_unique<Way>(ues[index], observed, domain);
    if (index == 0) weights_ = &way->fading.weights();
    if (index == 0 && setup.stop.method == Sampling::importance) way->fading.bias_fades(deepest_fade(setup));
    if (std::ranges::count(decoded, index) > 0) {
      decoded_.push_back({std::move(way), signals_, signals_});
    } else {
      interfering_.push_back(std::move(way));
    }
  }
}

void UplinkChannel::draw(const Draws& draws, ConstRows phases, bool first) {
  const Draws own = draws.of_user(decoded_.front().way->ue.address);
  RandomStream(own, Purpose::noise).normals(noise_.all());
  for (int a = 0; a < noise_.layers(); ++a) simd::multiply(phases, noise_.layer(a), noise_.layer(a));
  if (idle_elements_ > 0) idle_energy_ = RandomStream(own, Purpose::residual_noise).normal_energy(idle_elements_);

  // The first decoded user comes last, so what is received in its DTX is a plain sum. The others' own signals are
  // taken out of the sum again.
  Grid& sum = decoded_.front().others;
  const auto rest = std::span(decoded_).subspan(1);
  const auto add = [&](Decoded& user, Grid& received) {
    user.way->propagate(draws, received, &user.channel);
    for (int a = 0; a < received.layers(); ++a) user.way->ue.transmitter->shape(user.channel.layer(a));
  };
  if (!interfering_.empty() || !rest.empty()) clear(sum.all());
  for (const std::unique_ptr<Way>& way : interfering_)
    way->propagate(draws, way->ue.follows_noise ? noise_ : sum, nullptr);
  for (Decoded& user : rest) {
    clear(user.others.all());
    add(user, user.others);
    simd::add_weighted(sum.all(), 1, user.others.all(), sum.all());
  }
  if (first) {
    copy(sum.all(), signals_.all());
    add(decoded_.front(), signals_);
  }
  for (Decoded& user : rest) simd::add_weighted(signals_.all(), -1, user.others.all(), user.others.all());
  if (!dtx_is_noise_) return;
  for (Decoded& user : decoded_) clear(user.others.all());
}

Observation UplinkChannel::observe(int point, std::optional<int> silent) {
  const float noise_power = noise_powers_[point];
  simd::add_weighted((silent ? decoded_[*silent].others : signals_).all(), std::sqrt(noise_power), noise_.all(),
                     received_.all());
  return {.grid = &received_, .other_energy = idle_energy_ * noise_power, .noise_power = noise_power};
}

}  // namespace pucchsim
