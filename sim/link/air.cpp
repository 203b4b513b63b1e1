#include "sim/link/air.h"

#include "sequences/envelope.h"
#include "transmitters/modulation.h"

namespace pucchsim {
namespace {

Channel scaled(Channel channel, double power) {
  for (Tap& tap : channel.profile.taps) tap.power *= power;
  channel.profile.steady_power *= power;
  return channel;
}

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

Channel wanted_channel(const Setup& setup) {
  return scaled(setup.channel, from_db(-setup.loss_db));
}

double deepest_fade(const Setup& setup) {
  return setup.signal.elements() * from_db(std::ranges::max(setup.snr_db));
}

Briefing briefing_for(const Setup& setup, const Allocation& allocation) {
  Briefing briefing{setup.receiver, allocation, setup.channel.rx_antennas, setup.signal.fdss > 0};
  if (setup.receiver.type != ReceiverType::optimum && setup.receiver.prior != Prior::channel) return briefing;
  Channel channel = setup.channel;
  if (setup.receiver.timing == Timing::estimate) channel.earliest_offset_us = channel.latest_offset_us = 0;
  briefing.channel = channel_statistics(channel, setup.carrier);
  briefing.shaping = fdss_window(allocation.subcarriers, setup.signal.fdss);
  return briefing;
}

Air::User::User(const Transmitter& transmitter, const Signal& signal, const Channel& channel,
                const Allocation& observed, Domain domain)
    : fading(channel, transmitter.allocation(), joint_duration(transmitter.allocation(), observed)) {
  const Allocation& sent = transmitter.allocation();
  for (int l = 0; l < sent.symbol_count(); ++l) {
    symbols.push_back({sent.symbols[l].time, sent.symbols[l].first_subcarrier, transmitter.sent().at(0, l)});
  }
  if (domain == Domain::frequency) {
    propagation = frequency_domain(sent, observed, channel.rx_antennas);
    return;
  }
  propagation = time_domain(fading, sent, observed, channel.rx_antennas);
  if (signal.neighbours == Neighbours::empty) return;
  const std::vector<SentSymbol> around = neighbour_symbols(sent, observed, channel);
  neighbours = Grid(1, around.size(), sent.subcarriers);
  for (int i = 0; i < around.size(); ++i)
    symbols.push_back({around[i].time, around[i].first_subcarrier, neighbours.at(0, i)});
}

void Air::User::propagate(const Draws& draws, const IntLanes& slots, Grid& received, Grid* response) {
  RandomStream random(draws, Purpose::neighbours);
  draw_symbols(Modulation::qpsk, random, neighbours.all());
  fading.draw(draws);
  propagation->propagate(fading, symbols, slots, received, response);
}

Air::Air(const Setup& setup, Domain domain, const Transmitter& wanted)
    : transmitter_(wanted),
      wanted_(wanted, setup.signal, wanted_channel(setup), wanted.allocation(), domain),
      idle_elements_(setup.receiver.idle_elements(wanted.allocation()) * setup.channel.rx_antennas),
      channel_(setup.channel.rx_antennas, wanted.allocation().symbol_count(), wanted.allocation().subcarriers),
      interference_(channel_),
      signal_(channel_),
      noise_(channel_),
      received_(channel_) {
  if (setup.stop.method == Sampling::importance) wanted_.fading.bias_fades(deepest_fade(setup));
  for (const double snr_db : setup.snr_db) noise_powers_.push_back(from_db(-snr_db));
  for (const Interferer& interferer : setup.interferers) {
    std::unique_ptr<Transmitter> transmitter = make_transmitter(setup.carrier, interferer.signal);
    auto user = std::make_unique<User>(*transmitter, interferer.signal, scaled(interferer.channel, interferer.power(0)),
                                       wanted.allocation(), domain);
    others_.push_back({interferer.signal, interferer.inr_db.has_value(), std::move(transmitter), std::move(user)});
  }
}

void Air::draw_background(const Draws& draws, const IntLanes& slots, const IntLanes& groups, ConstRows phases) {
  RandomStream(draws, Purpose::noise).normals(noise_.all());
  for (int a = 0; a < noise_.layers(); ++a) simd::multiply(phases, noise_.layer(a), noise_.layer(a));
  if (idle_elements_ > 0) idle_energy_ = RandomStream(draws, Purpose::residual_noise).normal_energy(idle_elements_);
  if (!others_.empty()) clear(interference_.all());
  for (int i = 0; i < others_.size(); ++i) {
    Other& other = others_[i];
    const Draws own = draws.of_user(i + 1);
    other.transmitter->transmit(own, slots, draw_groups(other.signal, own, groups));
    other.user->propagate(own, slots, other.follows_noise ? noise_ : interference_, nullptr);
  }
}

void Air::draw_wanted(const Draws& draws, const IntLanes& slots) {
  copy(interference_.all(), signal_.all());
  wanted_.propagate(draws, slots, signal_, &channel_);
  for (int a = 0; a < channel_.layers(); ++a) transmitter_.shape(channel_.layer(a));
}

Reception Air::receive(int point, bool with_signal) {
  const float noise_power = noise_powers_[point];
  simd::add_weighted((with_signal ? signal_ : interference_).all(), std::sqrt(noise_power), noise_.all(),
                     received_.all());
  return {received_, noise_power, &channel_, idle_energy_ * noise_power};
}

EstimationError estimation_error(const Allocation& allocation, const Grid& estimate, const Grid& channel) {
  EstimationError sum;
  const auto add = [&](ConstRows estimated, ConstRows truth) {
    sum = {sum.error + simd::distance(estimated, truth), sum.power + simd::energy(truth)};
  };
  for (int a = 0; a < channel.layers(); ++a) {
    for (int l = 0; l < allocation.symbol_count(); ++l) {
      if (!allocation.symbols[l].has_data) continue;
      // In format 0, the data lies between the pilots; a lone SR is all pilots, and is measured on those.
      const int pilot = allocation.symbols[l].has_pilots && allocation.pilot_spacing > 1 ? 1 : 0;
      const int run = pilot == 1 ? allocation.pilot_spacing : allocation.subcarriers;
      for (int k = 0; k < allocation.subcarriers; k += run) {
        add(estimate.at(a, l).subspan(k + pilot, run - pilot), channel.at(a, l).subspan(k + pilot, run - pilot));
      }
    }
  }
  return sum;
}

}  // namespace pucchsim
