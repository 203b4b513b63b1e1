#include "coding/transport_block.h"

#include <catch2/catch.hpp>
#include <fstream>
#include <nlohmann/json.hpp>

#include "coding/ldpc/mcs.h"
#include "coding/tables.h"
#include "sum_product.h"
#include "support/files.h"

using namespace pucchsim;
using namespace pucchsim::test;

namespace {

TransportFormat qpsk_format(int a, int g) {
  return {a, 1.0 * a / g, 2, g};
}

/// FNV-1a, a bit at a time.
uint64_t hash_of(const Bits& bits, uint64_t hash = 0xCBF29CE484222325) {
  for (const uint8_t bit : bits) hash = (hash ^ bit) * 0x100000001B3;
  return hash;
}

/// A batch of transport blocks on its way.
struct Transfer {
  explicit Transfer(const TransportFormat& its_format, int iterations = 25)
      : format(its_format), encoder(format), decoder(format, iterations), random(format.payload_bits) {
    start();
  }

  void start() {
    sent = random_payload(format.payload_bits, random);
    encoder.encode(sent);
    decoder.clear();
    passed = {};
  }

  std::vector<RealLanes> llrs(int rv, double deviation, float scale) {
    Payload coded;
    encoder.rate_match(rv, coded);
    std::vector<RealLanes> values = received(coded, format.coded_bits, deviation, random);
    for (RealLanes& value : values) value = value * scale;
    return values;
  }

  std::vector<RealLanes> qpsk_llrs(int rv, double esn0_db) {
    return llrs(rv, 1 / std::sqrt(from_db(esn0_db)), 2 * from_db(esn0_db));
  }

  /// The blocks that are still missing. The CRC must agree.
  int receive(std::span<const RealLanes> values, int rv = 0) {
    decoder.add(values, rv);
    decoder.decode(decided, passed);
    int lost = 0;
    for (int i = 0; i < kLanes; ++i) {
      if (passed[i] == 1) REQUIRE(wrong_bits(i) == 0);
      lost += 1 - passed[i];
    }
    return lost;
  }

  int wrong_bits(int lane) const {
    int count = 0;
    for (size_t w = 0; w < sent.words.size(); ++w) count += std::popcount(sent.words[w][lane] ^ decided.words[w][lane]);
    return count;
  }

  TransportFormat format;
  TransportEncoder encoder;
  TransportDecoder decoder;
  boost::random::mt19937 random;
  Payload sent;
  Payload decided;
  IntLanes passed{};
};

double block_error_rate(const TransportFormat& format, int iterations, double esn0_db, int batches) {
  Transfer transfer(format, iterations);
  int lost = 0;
  for (int batch = 0; batch < batches; ++batch, transfer.start())
    lost += transfer.receive(transfer.qpsk_llrs(0, esn0_db));
  return 1.0 * lost / (batches * kLanes);
}

}  // namespace

// `check` is the hash of what python_5gtoolbox at 2f927c0 makes of the payload. srsRAN Project 25.10 gives the same.
TEST_CASE("the coded transport blocks are those of a peer") {
  std::ifstream file(source_path("tests/coding/peers/transport_blocks.jsonl"));
  int count = 0;
  for (std::string line; std::getline(file, line); ++count) {
    CAPTURE(count);
    const auto peer = nlohmann::json::parse(line);
    const TransportFormat format{peer["tbs"], peer["rate_x1024"].get<double>() / 1024, peer["qm"], peer["e"]};
    const TransportSize size = transport_size(format);
    CHECK(size.base_graph == peer["base_graph"].get<int>());
    CHECK(size.code_blocks == peer["code_blocks"].get<int>());
    CHECK(size.lifting_size == peer["z"].get<int>());
    CHECK(size.filler_bits == peer["filler_bits"].get<int>());

    const std::string digits = peer["payload"];
    Bits payload(format.payload_bits);
    for (size_t n = 0; n < payload.size(); ++n)
      payload[n] = std::stoi(digits.substr(n / 4, 1), nullptr, 16) >> (3 - n % 4) & 1;
    TransportEncoder encoder(format);
    encoder.encode(in_all_lanes(payload));
    Payload coded;
    encoder.rate_match(peer["rv"], coded);
    CHECK(hash_of(bits_of(coded, format.coded_bits, count % kLanes)) ==
          std::stoull(peer["check"].get<std::string>(), nullptr, 16));
  }
  CHECK(count == 28);
}

TEST_CASE("a format that does not fit is refused") {
  CHECK(transport_size({8425, 0.5, 2, 20000}).crc_bits == 72);
  CHECK(transport_size({8426, 0.5, 2, 20000}).fits);
  for (const TransportFormat& format : {TransportFormat{8425, 0.5, 2, 20000},
                                        {8426, 0.5, 2, 2},
                                        {0, 0.5, 2, 100},
                                        {24, 0.5, 4, 102},
                                        {24, 0.5, 0, 100}}) {
    CHECK_FALSE(transport_size(format).fits);
    CHECK_THROWS_AS(TransportEncoder(format), std::invalid_argument);
    CHECK_THROWS_AS(TransportDecoder(format, 25), std::invalid_argument);
  }
}

TEST_CASE("a clean block decodes at every lifting size and MCS, however large its LLRs") {
  std::vector<TransportFormat> formats = {qpsk_format(1, 100), {8456, 0.55, 6, 15270}, {7680, 0.1, 2, 20002}};
  for (const int z : coding_table_column("ldpc-lifting-sizes", 0)) {
    if (z >= 4) formats.push_back({(z > 64 ? 10 : 6) * z - 16, 0.5, 2, 20 * z});
    if (z >= 15) formats.push_back({22 * z - 24, 0.9, 2, 26 * z});
  }
  for (const Mcs& mcs : mcs_rows(McsTable::qam256, false)) {
    const int qm = mcs.bits_per_symbol;
    formats.push_back({transport_block_size(144, 3, mcs.code_rate, qm), mcs.code_rate, qm, 432 * qm});
  }
  for (const TransportFormat& format : formats) {
    CAPTURE(format.payload_bits, format.coded_bits);
    Transfer transfer(format);
    CHECK(transfer.receive(transfer.llrs(0, 0, format.payload_bits % 3 == 0 ? 3e38F : 8)) == 0);
  }
}

TEST_CASE("what was not received does not pass as a word of zeros") {
  for (const TransportFormat& format : {qpsk_format(24, 288), qpsk_format(224, 1152), qpsk_format(8456, 10000)}) {
    Transfer transfer(format);
    CHECK(transfer.receive(std::vector<RealLanes>(format.coded_bits)) == kLanes);
  }
  Transfer transfer(qpsk_format(1032, 1200));
  transfer.sent.clear();
  transfer.encoder.encode(transfer.sent);
  CHECK(transfer.receive(transfer.llrs(2, 0, 20), 2) == kLanes);  // parity alone, and too little of it
  CHECK(transfer.receive(transfer.llrs(0, 0, 20), 0) == 0);
}

TEST_CASE("a block that fails still gives its best bits") {
  Transfer transfer(qpsk_format(8456, 10000));
  CHECK(transfer.receive(transfer.qpsk_llrs(0, 4)) == kLanes);
  // The channel has 5.6 % wrong. A tenth of the bits were not sent, and less than half of those are wrong.
  for (int i = 0; i < kLanes; ++i) CHECK(transfer.wrong_bits(i) < (0.9 * 0.056 + 0.1 * 0.5) * 8456);
}

TEST_CASE("code blocks that pass do not hide a transport block that fails") {
  // Each half is valid, but they come from different transport blocks.
  Transfer transfer(qpsk_format(8456, 12000));
  const std::vector<RealLanes> other = transfer.llrs(0, 0, 8);
  transfer.start();
  std::vector<RealLanes> mixed = transfer.llrs(0, 0, 8);
  std::copy_n(other.begin(), 6000, mixed.begin());
  CHECK(transfer.receive(mixed) == kLanes);
  CHECK(transfer.receive(transfer.llrs(0, 0, 30)) == 0);
}

TEST_CASE("retransmissions are combined, and lanes that have passed are left alone") {
  const TransportFormat format = GENERATE(qpsk_format(704, 1000), qpsk_format(8456, 12000));
  Transfer transfer(format);
  // At 0 dB a coded bit carries 0.49 bits, so no one transmission at the rate of 0.7 is enough.
  CHECK(transfer.receive(transfer.qpsk_llrs(0, 0), 0) == kLanes);
  transfer.decoder.add(transfer.qpsk_llrs(2, 0), 2);
  CHECK(transfer.receive(transfer.qpsk_llrs(3, 0), 3) == 0);

  transfer.start();
  for (int n = 0; n < 3; ++n) transfer.decoder.add(transfer.qpsk_llrs(0, 0), 0);
  transfer.passed[5] = 1;
  const Payload before = transfer.decided;
  transfer.decoder.add(transfer.qpsk_llrs(0, 0), 0);
  transfer.decoder.decode(transfer.decided, transfer.passed);
  CHECK(transfer.passed == all_lanes(1));
  for (int i = 0; i < kLanes; ++i) {
    CHECK(bits_of(transfer.decided, format.payload_bits, i) ==
          bits_of(i == 5 ? before : transfer.sent, format.payload_bits, i));
  }
}

TEST_CASE("a lane's result depends neither on the other lanes nor on the instruction set") {
  uint64_t hash = 0;
  for (const auto& [a, g, level] : {std::tuple{24, 288, 0.45F}, {272, 1152, 0.9F}, {1032, 1400, 4.F}}) {
    Transfer transfer(qpsk_format(a, g));
    // Noise from whole numbers, which is the same everywhere.
    std::vector<RealLanes> llrs = transfer.llrs(0, 0, level);
    for (RealLanes& llr : llrs) {
      for (float& value : llr) value += (std::popcount(uint32_t(transfer.random())) - 16) * std::sqrt(level) / 2;
    }
    CHECK(transfer.receive(llrs) > 0);
    for (int i = 0; i < kLanes; ++i) {
      Transfer alone(transfer.format);
      std::vector<RealLanes> moved(g);
      for (int n = 0; n < g; ++n) moved[n][3] = llrs[n][i];
      alone.decoder.add(moved, 0);
      alone.decoder.decode(alone.decided, alone.passed);
      CHECK(alone.passed[3] == transfer.passed[i]);
      CHECK(bits_of(alone.decided, a, 3) == bits_of(transfer.decided, a, i));
      hash = hash_of(bits_of(transfer.decided, a, i), hash);
    }
  }
  CHECK(hash == 0x203D4233831C09CE);  // as this decoder gave it: any change of its arithmetic moves it
}

TEST_CASE("the LDPC decoder is within 0.1 dB of sum-product", "[slow]") {
  for (const auto& [a, g, esn0_db] : {std::tuple{224, 7680, -12.2}, {224, 1152, -3.8}, {1032, 1120, 7.4}}) {
    CAPTURE(a, g);
    Transfer transfer(qpsk_format(a, g));
    const TransportCode code(transfer.format);
    int lost = 0;
    int reference_lost = 0;
    for (int batch = 0; batch < 20; ++batch, transfer.start()) {
      // The reference gets the same noise, 0.1 dB stronger.
      const boost::random::mt19937 before = transfer.random;
      const std::vector<RealLanes> weaker = transfer.qpsk_llrs(0, esn0_db - 0.1);
      transfer.random = before;
      lost += transfer.receive(transfer.qpsk_llrs(0, esn0_db));
      for (int i = 0; i < kLanes; ++i)
        reference_lost += sum_product_finds(bits_of(transfer.sent, a, i), code, weaker, i, 25) ? 0 : 1;
    }
    CHECK(lost > 30);
    CHECK(lost <= reference_lost);
  }
}

// Sum-product with flooding, which takes about twice as many iterations as layers do. The first three are from the
// tutorials of Sionna 1.2.1, and the last is Huawei's of 2017, as OpenAirInterface's report on its decoder plots it.
TEST_CASE("the LDPC decoder is within 0.2 dB of published error rates", "[slow]") {
  for (const auto& [a, g, iterations, esn0_db, bler, batches] : {std::tuple{484, 1000, 10, 1.5, 0.0744, 150},
                                                                 {3976, 8000, 10, 1.0, 0.415, 10},
                                                                 {2032, 6156, 20, -1.57, 0.139, 20},
                                                                 {1264, 1920, 25, 3.284, 0.01, 200}}) {
    CAPTURE(a, g);
    CHECK(block_error_rate(qpsk_format(a, g), iterations, esn0_db + 0.2, batches) < bler);
    CHECK(block_error_rate(qpsk_format(a, g), iterations, esn0_db - 0.2, batches) > bler);
  }
}

// Huawei's curve is at 1e-4 here. Careless saturation in the decoder makes a floor at 5e-4, which is 12 blocks.
TEST_CASE("the LDPC decoder's bytes leave no floor of errors", "[slow]") {
  constexpr int kBatches = 1500;
  CHECK(block_error_rate(qpsk_format(1264, 6400), 25, -3.557, kBatches) * kBatches * kLanes < 6);
}
