#include "receivers/combining/separation.h"

namespace pucchsim {
namespace {

/// For each user h in turn, multiplies all later vectors by I - c h h^H, which brings that user down to the noise.
void whiten_in_turn(Elements vectors, size_t antennas, size_t users, const RealLanes& noise_power) {
  for (size_t user = 0; user < users; ++user) {
    const ConstElements h = vectors.subspan(user * antennas, antennas);
    RealLanes power = noise_power;
    for (const ComplexLanes& gain : h) power = power + norm(gain);
    const RealLanes c = 1.F / at_least(power + square_root(power) * square_root(noise_power), 1e-30F);
    for (size_t first = (user + 1) * antennas; first < vectors.size(); first += antennas) {
      ComplexLanes along;
      for (size_t a = 0; a < antennas; ++a) along = along + conj(h[a]) * vectors[first + a];
      for (size_t a = 0; a < antennas; ++a) vectors[first + a] = vectors[first + a] - h[a] * along * c;
    }
  }
}

}  // namespace

PUCCHSIM_WIDE void Separation::separate(const Grid& received, const Grid& channel, std::span<const Grid> others,
                                        std::span<const RealLanes> noise_powers) {
  if (received_.empty()) received_ = channel_ = received;
  const size_t antennas = received.planes();
  vectors_.resize((others.size() + 2) * antennas);
  const Elements own = Elements(vectors_).last(2 * antennas);
  for (int l = 0; l < allocation_.symbol_count(); ++l) {
    for (int k = 0; allocation_.symbols[l].has_data && k < allocation_.subcarriers; ++k) {
      for (size_t a = 0; a < antennas; ++a) {
        for (size_t user = 0; user < others.size(); ++user) vectors_[user * antennas + a] = others[user].at(a, l)[k];
        own[a] = channel.at(a, l)[k];
        own[antennas + a] = received.at(a, l)[k];
      }
      whiten_in_turn(vectors_, antennas, others.size(), noise_powers[l]);
      for (size_t a = 0; a < antennas; ++a) {
        channel_.at(a, l)[k] = own[a];
        received_.at(a, l)[k] = own[antennas + a];
      }
    }
  }
}

}  // namespace pucchsim
