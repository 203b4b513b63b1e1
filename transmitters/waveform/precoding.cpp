#include "transmitters/waveform/precoding.h"

#include <bit>
#include <boost/random/uniform_01.hpp>
#include <boost/random/uniform_int_distribution.hpp>
#include <limits>

namespace pucchsim {
namespace {

ComplexMatrix plain_precoder(const Mimo& mimo, int layers, StreamEngine& engine) {
  const auto turns = [&](int antenna, int layer) -> double {
    if (layer == 0) engine.end_row();  // so curves of different ranks share the phases of their first layers
    if (mimo.precoder == Precoder::random) return boost::random::uniform_01<double>()(engine);
    if (mimo.precoder == Precoder::dft) return static_cast<double>(antenna * layer) / std::max(mimo.antennas, layers);
    return std::popcount(static_cast<unsigned>(antenna & layer)) / 2.0;
  };
  return {mimo.antennas, layers, [&](int a, int layer) { return phasor(turns(a, layer)) / std::sqrt(layers); }};
}

/// The sum of squared powers over the antennas and the four elements of one CDM group. No phases change the sum of the
/// powers, so this is least where they are most even.
double unevenness(const ComplexMatrix& precoder, const std::vector<Port>& ports, const std::vector<int>& layers,
                  const IntLanes& quarters) {
  constexpr Complex kQuarterTurns[] = {{1, 0}, {0, 1}, {-1, 0}, {0, -1}};
  double sum = 0;
  for (int antenna = 0; antenna < precoder.rows(); ++antenna) {
    for (int element = 0; element < 4; ++element) {
      Complex value;
      for (const int layer : layers) {
        const double cover = ports[layer].cover(element % 2, element / 2);
        value += precoder(antenna, layer) * kQuarterTurns[quarters[layer]] * cover;
      }
      sum += std::norm(value) * std::norm(value);
    }
  }
  return sum;
}

/// Groups share no element, so each is searched alone: at most 4^3 choices, as its first layer may keep phase 0.
IntLanes best_quarters(const ComplexMatrix& precoder, const std::vector<Port>& ports, int groups) {
  IntLanes best{};
  for (int group = 0; group < groups; ++group) {
    std::vector<int> layers;
    for (size_t layer = 0; layer < ports.size(); ++layer) {
      if (ports[layer].group == group) layers.push_back(layer);
    }
    double least = std::numeric_limits<double>::infinity();
    IntLanes tried = best;
    for (int choice = 0; choice < 1 << 2 * layers.size(); choice += 4) {
      for (size_t i = 0; i < layers.size(); ++i) tried[layers[i]] = choice >> 2 * i & 3;
      const double value = unevenness(precoder, ports, layers, tried);
      if (value < least - 1e-9) {  // rounding must not settle a tie
        least = value;
        best = tried;
      }
    }
  }
  return best;
}

}  // namespace

ComplexMatrix draw_precoder(const Mimo& mimo, StreamEngine& engine) {
  const std::vector<Port> ports = ports_of(mimo);
  IntLanes quarters{};
  for (int32_t& quarter : quarters) quarter = boost::random::uniform_int_distribution<int>(0, 3)(engine);
  const ComplexMatrix plain = plain_precoder(mimo, ports.size(), engine);
  if (mimo.layer_phases == LayerPhases::none) quarters = {};
  if (mimo.layer_phases == LayerPhases::best) {
    quarters = best_quarters(plain, ports, port_pattern(mimo.reference).groups);
  }
  return {plain.rows(), plain.columns(),
          [&](int antenna, int layer) { return plain(antenna, layer) * phasor(quarters[layer] / 4.0); }};
}

}  // namespace pucchsim
