#include "coding/ldpc/ldpc_code.h"

#include <catch2/catch.hpp>

#include "blocks.h"
#include "coding/tables.h"

using namespace pucchsim;
using namespace pucchsim::test;

TEST_CASE("the CRCs of the transport block have their check values") {
  for (const auto& [crc, check] : {std::pair{kCrc16, 0x31C3}, {kCrc24A, 0xCDE703}, {kCrc24B, 0x23EF52}}) {
    std::vector<Slice> block(72 + crc.bits);
    for (int n = 0; n < 72; ++n) block[n] = "123456789"[n / 8] >> (7 - n % 8) & 1;
    attach_crc(crc, block);
    int parity = 0;
    for (int n = 0; n < crc.bits; ++n) parity = 2 * parity + block[72 + n];
    CHECK(parity == check);
  }
}

TEST_CASE("a CRC of any length is that of the shift register, and finds a wrong bit") {
  boost::random::mt19937 random(1);
  for (const Crc& crc : {kCrc16, kCrc24A, kCrc24B}) {
    for (const int size : {1, 120, 176, 1071, 1072, 1576, 9001}) {
      const Payload bits = random_payload(size, random);
      std::vector<Slice> block(size + crc.bits);
      to_slices(bits, std::span(block).first(size));
      attach_crc(crc, block);
      Payload attached;
      from_slices(block, kEveryLane, attached);
      for (int i = 0; i < kLanes; ++i) {
        Bits expected = bits_of(bits, size, i);
        uint32_t remainder = 0;
        for (const uint8_t bit : expected) remainder = crc.step(remainder, bit);
        for (int n = crc.bits - 1; n >= 0; --n) expected.push_back(remainder >> n & 1);
        expected.resize(32 * attached.words.size());
        CHECK(bits_of(attached, expected.size(), i) == expected);
      }
      block[random() % block.size()] ^= 0x0120;
      CHECK(passes_crc(crc, block) == 0xFEDF);
    }
  }
}

TEST_CASE("the base graphs have their sums of shifts") {
  const int sums[2][8] = {{34730, 49099, 42436, 29665, 31271, 47538, 20577, 34191},
                          {18025, 14069, 7888, 15505, 11140, 13530, 16802, 17943}};
  for (int graph = 0; graph < 2; ++graph) {
    for (int set = 0; set < 8; ++set) {
      int sum = 0;
      for (const int shift : coding_table_column(graph == 0 ? "ldpc-bg1" : "ldpc-bg2", 2 + set)) sum += shift;
      CHECK(sum == sums[graph][set]);
    }
  }
}

TEST_CASE("a codeword satisfies every check, for all lifting sizes of both graphs") {
  boost::random::mt19937 random(2);
  const std::vector<int> sizes = coding_table_column("ldpc-lifting-sizes", 0);
  REQUIRE(sizes.size() == 51);
  for (const int graph : {1, 2}) {
    for (const int z : sizes) {
      CAPTURE(graph, z);
      const LdpcCode code = ldpc_code(graph, z, (graph == 1 ? 22 : 10) * z - 1);
      REQUIRE(code.length() == (graph == 1 ? 68 : 52) * z);
      std::vector<Slice> x(code.length());
      for (Slice& bits : x) bits = random();
      const std::vector<Slice> information(x.begin(), x.begin() + code.information_bits);
      ldpc_encode(code, x);
      CHECK(std::equal(information.begin(), information.end(), x.begin()));
      Slice failed = x[code.information_bits];  // a filler
      for (const auto& row : code.rows) {
        for (int i = 0; i < z; ++i) {
          Slice sum = 0;
          for (const auto& [column, shift] : row) sum ^= x[column * z + (i + shift) % z];
          failed |= sum;
        }
      }
      CHECK(failed == 0);
    }
  }
}
