#include "transmitters/hopping.h"

#include "sequences/generators.h"

namespace pucchsim {

std::vector<int> hopping_bytes(uint32_t c_init, int count) {
  const std::vector<uint8_t> bits = gold_bits(c_init, 8 * count);
  std::vector<int> bytes(count);
  for (int n = 0; n < 8 * count; ++n) bytes[n / 8] |= bits[n] << n % 8;
  return bytes;
}

std::vector<int> group_offsets(const Signal& signal, int count) {
  if (signal.group_hopping != GroupHopping::enable) return std::vector<int>(count);
  return hopping_bytes(signal.n_id / 30, count);
}

}  // namespace pucchsim
