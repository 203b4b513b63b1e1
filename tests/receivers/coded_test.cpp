#include <catch2/catch.hpp>

#include "coding/scrambling.h"
#include "coding/uci_code.h"
#include "made_grids.h"
#include "receivers/combining/demapper.h"
#include "receivers/estimation/channel_modes.h"
#include "receivers/front_end.h"
#include "support/statistics.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

/// Like format 3 with one DMRS symbol, or with `spreading` like format 4.
ReceiverConfig precoded(int bits, int symbols, int prbs, int spreading = 1) {
  ReceiverConfig config = config_of("coherent", symbols, 2);
  config.settings.time_interpolation = TimeInterpolation::wiener;
  Allocation& allocation = config.allocation;
  allocation.subcarriers = kSubcarriersPerPrb * prbs;
  allocation.transform_precoded = true;
  allocation.spreading = spreading;
  for (int l = 0; l < symbols; ++l) allocation.symbols[l] = {l, 0, l == symbols / 2, l != symbols / 2};
  config.payload = {.bits = bits, .coded_bits = 2 * (symbols - 1) * allocation.subcarriers / spreading};
  config.shaping.assign(allocation.subcarriers, 1);
  return config;
}

const WordLanes kScrambling = all_lanes(77U << 15);

Grid dmrs_of(const ReceiverConfig& config, int root = 1) {
  return grid_of(1, config.allocation, [&](int, int l, int k, int i) {
    return config.allocation.symbols[l].has_pilots ? chirp(l, k, i, root) : 0;
  });
}

Payload random_bits(int count, uint64_t batch) {
  Payload bits(count);
  RandomStream random({2, batch}, Purpose::payload);
  for (int n = 0; n < count; ++n) bits.put(n, each_lane([&, word = random.words()](int i) { return word[i] & 1; }));
  return bits;
}

Grid codeword_grid(const ReceiverConfig& config, const Payload& bits) {
  const DataMapping mapping(config.allocation);
  Payload coded;
  ElementBuffer symbols(mapping.size());
  UciEncoder(config.payload.bits, config.payload.coded_bits).encode(bits, coded);
  scramble(kScrambling, config.payload.coded_bits, coded);
  modulate(config.allocation.modulation, coded, symbols);
  Grid sent = dmrs_of(config);
  mapping.map(symbols, sent.all());
  return sent;
}

Grid faded(Grid channel, const Grid& sent) {
  for (int a = 0; a < channel.planes(); ++a) simd::multiply(channel.plane(a), sent.all(), channel.plane(a));
  return channel;
}

bool differ(const Payload& a, const Payload& b, int lane) {
  return !std::ranges::equal(a.words, b.words, [&](auto& x, auto& y) { return x[lane] == y[lane]; });
}

Decision decided(const ReceiverConfig& config, const Grid& received) {
  const Grid pilots = dmrs_of(config);
  const auto receiver = config.settings.type->make(config);
  receiver->prepare({pilots, {}, kScrambling});
  return receiver->receive({.grid = &received});
}

}  // namespace

TEST_CASE("a flat channel's fit explains |x^H y|^2 / (|x|^2 + 1 / snr), however uneven the codeword is") {
  ReceiverConfig config = precoded(6, 8, 1, GENERATE(1, 2, 4));
  config.settings.prior = Prior::channel;
  const Grid received = with_noise(faded(one_path(config), codeword_grid(config, random_bits(6, 0))), 0.5, 0);
  const Grid tried = codeword_grid(config, random_bits(6, GENERATE(0, 1)));
  const Grid start = one_path(config, 0, 0, 0.2);
  ChannelModes modes(config);
  modes.start_from(start, all_lanes(0.1F));
  const RealLanes explained = modes.fit(received, simd::energy(received.all()), tried.all(), start);
  RealLanes correlations{};
  for (int a = 0; a < 2; ++a) correlations = correlations + norm(simd::dot(tried.all(), received.plane(a)));
  for (int i = 0; i < kLanes; ++i)
    CHECK(explained[i] == Approx(correlations[i] / (simd::energy(tried.all())[i] + 10)).margin(0.01));
}

TEST_CASE("no codeword of format 4 explains more than was received, or more than the one that was sent") {
  const ReceiverConfig config = precoded(6, 14, 1, GENERATE(2, 4));
  const Payload bits = random_bits(6, 0);
  const Grid channel = one_path(config, 0.002);
  const Grid received = faded(channel, codeword_grid(config, bits));
  const RealLanes total = simd::energy(received.all());
  ChannelModes modes(config);
  modes.start_from(channel, all_lanes(100.F));
  const RealLanes of_sent = modes.fit(received, total, codeword_grid(config, bits).all(), channel);
  CHECK_FALSE(any_above(of_sent / total, 1.0001));
  for (uint32_t flipped = 1; flipped < 64; ++flipped) {
    Payload other = bits;
    for (uint32_t& word : other.words[0]) word ^= flipped;
    CHECK_FALSE(any_above(modes.fit(received, total, codeword_grid(config, other).all(), channel) - of_sent, 0));
  }
}

TEST_CASE("in a flat channel, the LLRs of DFT-s-OFDM are those of the matched filter") {
  const ReceiverConfig config = precoded(20, 4, 1);
  const Grid channel = one_path(config);
  const Grid received = with_noise(faded(channel, codeword_grid(config, random_bits(20, 0))), 0.7, 0);
  Demapper demapper(config);
  const std::span<RealLanes> llrs = demapper.llrs(received, channel, all_lanes(0.7F), {});
  for (int n = 0; n < 12; ++n) {
    Complex matched;
    for (int a = 0; a < 2; ++a) {
      for (int k = 0; k < 12; ++k)
        matched += std::conj(channel.at(a, 0)[k].at(3)) * received.at(a, 0)[k].at(3) * phasor(k * n / 12.0);
    }
    CHECK(llrs[2 * n][3] == Approx(2 * std::sqrt(2.0) * matched.real() / std::sqrt(12.0) / 0.7).margin(1e-3));
  }
}

TEST_CASE("the front end finds the noise, the gain and a late user's channel") {
  ReceiverConfig config = precoded(40, 4, 16);
  config.settings.timing = Timing::estimate;
  const Grid channel = sum_of(Grid(2, 4, 192), 3, one_path(config, 0.8 * kPrefixShare));
  const Grid received = with_noise(faded(channel, codeword_grid(config, random_bits(40, 0))), 0.9, 0);
  const Grid pilots = dmrs_of(config);
  FrontEnd front_end(config);
  front_end.prepare({pilots});
  front_end.condition({&received});
  const FrontEnd::Estimate found = front_end.estimate({&received});
  const double deviation = 1 / std::sqrt(2 * (192 - 30));  // the prior takes up to 30 of the pilots of each antenna
  for (int i = 0; i < kLanes; ++i) {
    CHECK(found.noise_power[i] == Approx(0.9).epsilon(kSigmas * deviation));
    CHECK(found.snr[i] * found.noise_power[i] == Approx(9).epsilon(0.1));
  }
  CHECK_FALSE(any_above(simd::distance(found.as_arrived.all(), channel.all()) / simd::energy(channel.all()), 0.1));
}

TEST_CASE("another cover of format 4 leaves nothing of its data, and next to nothing of its DMRS") {
  ReceiverConfig config = precoded(6, 8, 1, 2);
  ReceiverConfig other = config;
  other.allocation.data_comb = 1;
  other.sender = 1;
  other.is_off_time = true;
  config.co_scheduled = {other};
  const Grid pilots = dmrs_of(other);
  const Grid own_pilots =
      faded(grid_of(1, config.allocation, [](int, int, int k, int) { return phasor(k / 2.0); }), pilots);
  const std::array<const Grid*, 2> references = {&own_pilots, &pilots};
  const Grid received =
      faded(one_path(other, GENERATE(0.01, 0.9 * kPrefixShare)), codeword_grid(other, random_bits(6, 0)));
  OwnElements own(config);
  own.prepare({own_pilots, references});
  CHECK_FALSE(any_above(simd::energy(own.of(received).all()) / simd::energy(received.all()), 1e-3));
}

TEST_CASE("learning the channel from the data symbols saves blocks that the DMRS alone loses") {
  const ReceiverConfig config = precoded(120, 9, 1);
  const Grid channel = one_path(config, 0.01);
  const Grid pilots = dmrs_of(config);
  FrontEnd front_end(config);
  Demapper demapper(config);
  UciDecoder decoder(120, config.payload.coded_bits, config.settings.list_size);
  front_end.prepare({pilots});
  double saved = 0;
  double lost = 0;
  for (uint64_t batch = 0; batch < 100; ++batch) {
    const Payload bits = random_bits(120, batch);
    const Grid received = with_noise(faded(channel, codeword_grid(config, bits)), 0.7, batch);
    front_end.condition({&received});
    const FrontEnd::Estimate in = front_end.estimate({&received});
    const std::span<RealLanes> llrs = demapper.llrs(received, in.channel, in.noise_power, in.errors);
    descramble(kScrambling, llrs);
    const Payload from_dmrs = decoder.decode(llrs).front().bits;
    const Payload learned = decided(config, received).bits;
    for (int i = 0; i < kLanes; ++i) {
      saved += differ(from_dmrs, bits, i) && !differ(learned, bits, i) ? 1 : 0;
      lost += !differ(from_dmrs, bits, i) && differ(learned, bits, i) ? 1 : 0;
    }
  }
  INFO(saved << " saved, " << lost << " lost");
  CHECK(saved - lost > std::max(kSigmas * std::sqrt(saved + lost), 20.0));  // McNemar's test
}

TEST_CASE("the coded receivers decode a clean block, and give a grid of zeros the metric 0") {
  ReceiverConfig config = precoded(GENERATE(7, 22), 14, 1, GENERATE(1, 4));
  config.settings.estimator = GENERATE(EstimatorType::lmmse, EstimatorType::ls);
  config.settings.combiner = GENERATE(Combiner::mrc, Combiner::irc);
  if (!config.payload.has_crc() && GENERATE(false, true)) config.settings = config_of("correlation", 14, 2).settings;
  const Payload bits = random_bits(config.payload.bits, 0);
  const Decision clean = decided(config, faded(one_path(config), codeword_grid(config, bits)));
  CHECK(clean.bits.words == bits.words);
  CHECK(std::ranges::min(clean.metric) > 0.5);
  CHECK(std::ranges::max(clean.metric) < 1.0001);
  CHECK(decided(config, Grid(2, 14, 12)).metric == RealLanes{});
}
