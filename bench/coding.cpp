// bench_coding                          the processor time that a block takes, for some UCI codes
// bench_coding A E LIST ESN0_DB BLOCKS  the block error rate with QPSK in white noise
#include <fmt/core.h>

#include <ctime>

#include "coding/scrambling.h"
#include "coding/uci_code.h"
#include "dsp/random.h"

namespace {

using namespace pucchsim;

struct Batch {
  Payload bits;
  std::vector<RealLanes> llrs;
};

Batch draw(const UciEncoder& encoder, int a, int e, double esn0_db, uint64_t index) {
  RandomStream random({1, index}, Purpose::noise);
  Batch batch{Payload(a), std::vector<RealLanes>(e)};
  for (int n = 0; n < a; n += 32) {
    const WordLanes word = random.words();
    batch.bits.put(n, each_lane([&](int i) { return word[i] >> std::max(n + 32 - a, 0); }));
  }
  Payload coded;
  encoder.encode(batch.bits, coded);
  RowBuffer noise((e + 1) / 2);
  random.normals(noise);
  const float amplitude = std::sqrt(from_db(esn0_db) / 2);
  for (int n = 0; n < e; ++n) {
    const RealLanes sent = each_lane([&](int i) { return amplitude * (1.F - 2.F * coded.bit(n, i)); });
    batch.llrs[n] = (sent + (n % 2 == 0 ? noise[n / 2].re : noise[n / 2].im)) * (4 * amplitude);
  }
  return batch;
}

/// The median of nine runs of 20 ms.
template <typename Work>
double microseconds_a_block(Work work) {
  std::array<double, 9> times;
  for (double& time : times) {
    const std::clock_t start = std::clock();
    int batches = 0;
    while (std::clock() - start < CLOCKS_PER_SEC / 50) {
      for (int i = 0; i < 32; ++i) work(batches++);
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

void print_error_rate(int a, int e, int list_size, double esn0_db, double blocks) {
  const UciEncoder encoder(a, e);
  UciDecoder decoder(a, e, list_size);
  uint64_t errors = 0;
  uint64_t index = 0;
  for (; index * kLanes < blocks; ++index) {
    const Batch batch = draw(encoder, a, e, esn0_db, index);
    const UciCandidate& decision = decoder.decode(batch.llrs).front();
    for (int i = 0; i < kLanes; ++i) {
      bool is_lost = decision.crc_passed[i] == 0;
      for (size_t w = 0; w < batch.bits.words.size(); ++w)
        is_lost |= decision.bits.words[w][i] != batch.bits.words[w][i];
      errors += is_lost ? 1 : 0;
    }
  }
  fmt::print("{} errors in {} blocks\n", errors, index * kLanes);
}

}  // namespace

int main(int count, char** words) {
  if (count == 6) {
    print_error_rate(std::stoi(words[1]), std::stoi(words[2]), std::stoi(words[3]), std::stod(words[4]),
                     std::stod(words[5]));
    return 0;
  }
  if (count != 1) {
    fmt::print(stderr, "usage: bench_coding [A E LIST ESN0_DB BLOCKS]\n");
    return 2;
  }
  fmt::print("{}, microseconds a block\n    A     E  list    encode    decode (de)scramble\n", simd::instruction_set());
  const int codes[][3] = {{4, 64, 1},   {11, 288, 1}, {11, 288, 8},  {16, 288, 8},  {22, 288, 8},   {22, 144, 8},
                          {22, 288, 1}, {22, 288, 6}, {22, 288, 32}, {100, 512, 8}, {1706, 4608, 8}};
  for (const auto& [a, e, list_size] : codes) print_times(a, e, list_size);
}
