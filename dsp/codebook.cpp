#include "dsp/codebook.h"

namespace pucchsim {

int Codebook::product(int a, int b) const {
  const auto shift = [&](int h) { return hypotheses[h].cyclic_shift; };
  const auto symbol = [&](int h) { return hypotheses[h].symbol; };
  for (int h = 0; h < size(); ++h) {
    const bool shifts_add = (shift(h) + shift(0) - shift(a) - shift(b)) % 12 == 0;
    if (shifts_add && std::abs(symbol(h) * symbol(0) - symbol(a) * symbol(b)) < 1e-9) return h;
  }
  return -1;
}

bool Codebook::is_group() const {
  for (int pair = 0; shifts_flat_sequence && pair < size() * size(); ++pair) {
    if (product(pair / size(), pair % size()) < 0) return false;
  }
  return shifts_flat_sequence;
}

}  // namespace pucchsim
