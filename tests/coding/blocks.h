#pragma once

#include <boost/random/mersenne_twister.hpp>
#include <boost/random/normal_distribution.hpp>

#include "coding/uci_code.h"

namespace pucchsim::test {

using Bits = std::vector<uint8_t>;

inline Bits bits_of(const Payload& payload, int size, int lane) {
  Bits bits(size);
  for (int n = 0; n < size; ++n) bits[n] = payload.bit(n, lane);
  return bits;
}

inline Payload in_all_lanes(const Bits& bits) {
  Payload payload(bits.size());
  for (size_t n = 0; n < bits.size(); ++n) payload.put(n, all_lanes<uint32_t>(bits[n]));
  return payload;
}

inline Payload random_payload(int size, boost::random::mt19937& random) {
  Payload payload(size);
  for (int n = 0; n < size; n += 32) {
    payload.put(n, each_lane([&](int) { return static_cast<uint32_t>(random()) >> std::max(n + 32 - size, 0); }));
  }
  return payload;
}

inline Payload encoded(const UciEncoder& encoder, const Payload& bits) {
  Payload coded;
  encoder.encode(bits, coded);
  return coded;
}

/// +1 for a 0 and -1 for a 1, in noise. For QPSK, Es/N0 = 1 / deviation^2.
inline std::vector<RealLanes> received(const Payload& coded, int size, double deviation,
                                       boost::random::mt19937& random) {
  boost::random::normal_distribution<float> normal;
  std::vector<RealLanes> llrs(size);
  for (int n = 0; n < size; ++n) {
    for (int i = 0; i < kLanes; ++i)
      llrs[n][i] = 1 - 2.0 * coded.bit(n, i) + (deviation > 0 ? deviation * normal(random) : 0);
  }
  return llrs;
}

/// The blocks that are wrong or fail their CRC, with QPSK in white noise.
inline int block_errors(int a, int e, int list_size, double esn0_db, int batches) {
  boost::random::mt19937 random(a * e);
  const UciEncoder encoder(a, e);
  UciDecoder decoder(a, e, list_size);
  int errors = 0;
  for (int batch = 0; batch < batches; ++batch) {
    const Payload bits = random_payload(a, random);
    const UciCandidate& decision =
        decoder.decode(received(encoded(encoder, bits), e, 1 / std::sqrt(from_db(esn0_db)), random)).front();
    for (int i = 0; i < kLanes; ++i) {
      errors += decision.crc_passed[i] == 0 || bits_of(decision.bits, a, i) != bits_of(bits, a, i) ? 1 : 0;
    }
  }
  return errors;
}

}  // namespace pucchsim::test
