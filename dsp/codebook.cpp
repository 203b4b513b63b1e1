#include "dsp/codebook.h"

namespace pucchsim {

int Codebook::product(int a, int b) const {
  const auto mark = [&](int h) { return phasor(hypotheses[h].cyclic_shift / 12.0) * hypotheses[h].symbol; };
  for (int h = 0; h < size(); ++h) {
    if (std::abs(mark(h) * mark(0) - mark(a) * mark(b)) < 1e-9) return h;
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
