// bench_coding                                     the processor time that a block takes, for some UCI and LDPC codes
// bench_coding A E LIST ESN0_DB BLOCKS             the block error rate of UCI with QPSK in white noise
// bench_coding ldpc A G ITERATIONS ESN0_DB BLOCKS  that of a transport block
#include <fmt/core.h>

#include <ctime>

#include "coding/scrambling.h"
#include "coding/transport_block.h"
#include "coding/uci_code.h"
#include "dsp/random.h"

namespace {

using namespace pucchsim;

struct Batch {
  Payload bits;
  std::vector<RealLanes> llrs;
};

void encode(const UciEncoder& encoder, const Payload& bits, Payload& coded) {
  encoder.encode(bits, coded);
}

void encode(TransportEncoder& encoder, const Payload& bits, Payload& coded) {
  encoder.encode(bits);
  encoder.rate_match(0, coded);
}

template <typename Encoder>
Batch draw(Encoder& encoder, int a, int e, double esn0_db, uint64_t index) {
  RandomStream random({1, index}, Purpose::noise);
  Batch batch{Payload(a), std::vector<RealLanes>(e)};
  for (int n = 0; n < a; n += 32) {
    const WordLanes word = random.words();
    batch.bits.put(n, each_lane([&](int i) { return word[i] >> std::max(n + 32 - a, 0); }));
  }
  Payload coded;
  encode(encoder, batch.bits, coded);
  ElementBuffer noise((e + 1) / 2);
  random.normals(noise);
  const float amplitude = std::sqrt(from_db(esn0_db) / 2);
  for (int n = 0; n < e; ++n) {
    const RealLanes sent = each_lane([&](int i) { return amplitude * (1.F - 2.F * coded.bit(n, i)); });
    batch.llrs[n] = (sent + (n % 2 == 0 ? noise[n / 2].re : noise[n / 2].im)) * (4 * amplitude);
  }
  return batch;
}

/// The median of nine runs of 20 ms or more.
template <typename Work>
double microseconds_a_block(Work work, int batches_at_once = 32) {
  std::array<double, 9> times;
  for (double& time : times) {
    const std::clock_t start = std::clock();
    int batches = 0;
    while (std::clock() - start < CLOCKS_PER_SEC / 50) {
      for (int i = 0; i < batches_at_once; ++i) work(batches++);
    }
    time = 1e6 * (std::clock() - start) / CLOCKS_PER_SEC / (batches * kLanes);
  }
  std::ranges::sort(times);
  return times[times.size() / 2];
}

void print_times(int a, int e, int list_size) {
  const UciEncoder encoder(a, e);
  UciDecoder decoder(a, e, list_size);
  std::array<Batch, 8> batches;
  for (size_t i = 0; i < batches.size(); ++i) batches[i] = draw(encoder, a, e, -5, i);
  Payload coded;
  const WordLanes c_init = all_lanes(12345U);
  const double decoding = microseconds_a_block([&](int i) { decoder.decode(batches[i % 8].llrs); });
  const double encoding = microseconds_a_block([&](int i) { encoder.encode(batches[i % 8].bits, coded); });
  const double scrambling = microseconds_a_block([&](int i) {
    scramble(c_init, e, coded);
    descramble(c_init, batches[i % 8].llrs);
  });
  fmt::print("{:5} {:5} {:5} {:9.3f} {:9.3f} {:12.3f}\n", a, e, list_size, encoding, decoding, scrambling);
}

int lost_blocks(const Batch& batch, const Payload& bits, const IntLanes& crc_passed) {
  int lost = 0;
  for (int i = 0; i < kLanes; ++i) {
    bool is_lost = crc_passed[i] == 0;
    for (size_t w = 0; w < bits.words.size(); ++w) is_lost |= bits.words[w][i] != batch.bits.words[w][i];
    lost += is_lost ? 1 : 0;
  }
  return lost;
}

int lost_blocks(const Batch& batch, UciDecoder& decoder) {
  const UciCandidate& decision = decoder.decode(batch.llrs).front();
  return lost_blocks(batch, decision.bits, decision.crc_passed);
}

int lost_blocks(const Batch& batch, TransportDecoder& decoder) {
  Payload bits;
  IntLanes crc_passed{};
  decoder.clear();
  decoder.add(batch.llrs, 0);
  decoder.decode(bits, crc_passed);
  return lost_blocks(batch, bits, crc_passed);
}

/// Whatever Qm, the bits are sent with QPSK in white noise, where blocks take more iterations than in fading.
void print_ldpc_times(const char* name, const TransportFormat& format, double esn0_db) {
  const int a = format.payload_bits;
  const int g = format.coded_bits;
  TransportEncoder encoder(format);
  TransportDecoder decoder(format, 25);
  std::vector<Batch> batches(std::clamp(100'000 / g, 1, 32));
  const int count = batches.size();
  int lost = 0;
  for (int i = 0; i < count; ++i) {
    batches[i] = draw(encoder, a, g, esn0_db, i);
    lost += lost_blocks(batches[i], decoder);
  }
  Payload coded;
  const WordLanes c_init = all_lanes(12345U);
  const double decoding = microseconds_a_block([&](int i) { lost_blocks(batches[i % count], decoder); }, count);
  const double encoding = microseconds_a_block([&](int) { encode(encoder, batches[0].bits, coded); }, count);
  const double scrambling = microseconds_a_block(
      [&](int) {
        scramble(c_init, g, coded);
        descramble(c_init, batches[0].llrs);
      },
      count);
  fmt::print("{:8} {:6} {:6} {:6.1f} {:5.2f} {:9.2f} {:9.2f} {:12.2f}\n", name, a, g, esn0_db,
             1.0 * lost / (count * kLanes), encoding, decoding, scrambling);
}

template <typename Encoder, typename Decoder>
void print_error_rate(Encoder encoder, Decoder decoder, int a, int e, double esn0_db, double blocks) {
  uint64_t errors = 0;
  uint64_t index = 0;
  for (; index * kLanes < blocks; ++index) errors += lost_blocks(draw(encoder, a, e, esn0_db, index), decoder);
  fmt::print("{} errors in {} blocks\n", errors, index * kLanes);
}

}  // namespace

int main(int count, char** words) {
  const bool is_ldpc = count == 7 && words[1] == std::string_view("ldpc");
  if (count == 6 || is_ldpc) {
    char** numbers = words + count - 5;
    const int a = std::stoi(numbers[0]);
    const int e = std::stoi(numbers[1]);
    const int effort = std::stoi(numbers[2]);
    const double esn0_db = std::stod(numbers[3]);
    const double blocks = std::stod(numbers[4]);
    const TransportFormat format{a, 1.0 * a / e, 2, e};
    if (is_ldpc) {
      print_error_rate(TransportEncoder(format), TransportDecoder(format, effort), a, e, esn0_db, blocks);
    } else {
      print_error_rate(UciEncoder(a, e), UciDecoder(a, e, effort), a, e, esn0_db, blocks);
    }
    return 0;
  }
  if (count != 1) {
    fmt::print(stderr, "usage: bench_coding [A E LIST ESN0_DB BLOCKS | ldpc A G ITERATIONS ESN0_DB BLOCKS]\n");
    return 2;
  }
  fmt::print("{}, microseconds a block\n    A     E  list    encode    decode (de)scramble\n", simd::instruction_set());
  const int codes[][3] = {{4, 64, 1},   {11, 288, 1}, {11, 288, 8},  {16, 288, 8},  {22, 288, 8},   {22, 144, 8},
                          {22, 288, 1}, {22, 288, 6}, {22, 288, 32}, {100, 512, 8}, {1706, 4608, 8}};
  for (const auto& [a, e, list_size] : codes) print_times(a, e, list_size);

  fmt::print("\nLDPC          A      G  Es/N0  BLER    encode    decode (de)scramble\n");
  print_ldpc_times("least", {24, 120. / 1024, 2, 288}, -4.4);
  for (const double esn0_db : {-8., -3.4, 0.}) print_ldpc_times("P1", {224, 193. / 1024, 2, 1152}, esn0_db);
  for (const double esn0_db : {0., 2.6, 4., 7.}) print_ldpc_times("P2", {18960, 658. / 1024, 4, 29376}, esn0_db);
  print_ldpc_times("P3", {272, 240. / 1024, 1, 1152}, -2.5);
  print_ldpc_times("273 PRBs", {295176, 948. / 1024, 8, 314496}, 7.5);
}
