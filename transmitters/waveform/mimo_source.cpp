#include "transmitters/waveform/mimo_source.h"

#include <boost/random/uniform_int_distribution.hpp>

#include "dsp/modulation.h"
#include "sequences/generators.h"
#include "transmitters/pusch_dmrs.h"

namespace pucchsim {

MimoSource::MimoSource(const Carrier& carrier, const Signal& signal, const Mimo& mimo, uint64_t seed)
    : carrier_(carrier),
      modulation_(signal.modulation),
      mimo_(mimo),
      seed_(seed),
      pattern_(port_pattern(mimo.reference)),
      ports_(ports_of(mimo)) {
  Signal placed = signal;
  placed.dmrs_length = reference_length(mimo);
  const Allocation allocation = pusch_allocation(carrier, placed);
  std::vector<int> taken;
  for (int group = 0; group < pattern_.groups; ++group) {
    if (std::ranges::count(ports_, group, &Port::group) == 0) continue;
    for (int m = 0; m < 2 * allocation.subcarriers / pattern_.period; ++m) {
      taken.push_back(pattern_.subcarrier(group, m));
    }
  }
  std::ranges::sort(taken);

  Burst burst = empty_burst(allocation);
  for (OfdmSymbol& symbol : burst) {
    if (symbol.is_reference) symbol.counted = taken;
  }
  occasion_.assign(mimo.antennas, burst);
}

const Occasion& MimoSource::occasion(uint64_t trial) {
  const Draws draws{seed_, trial};  // here the lanes of a draw serve one trial
  RandomStream payload(draws, Purpose::payload);
  StreamEngine configuration(draws, Purpose::group);
  const std::array<int, 2> ids = draw_identities(configuration);
  const ComplexMatrix precoder = draw_precoder(mimo_, configuration);
  for (size_t l = 0; l < occasion_.front().size(); ++l) {
    const bool is_reference = occasion_.front()[l].is_reference;
    if (!is_reference || !mimo_.is_dmrs()) put_data(l, precoder, payload);
    if (is_reference) put_reference(l, precoder, trial % carrier_.slots_per_frame(), ids);
  }
  return occasion_;
}

std::array<int, 2> MimoSource::draw_identities(StreamEngine& engine) const {
  const auto below = [&](int count) {
    const int drawn = boost::random::uniform_int_distribution<int>(0, count - 1)(engine);
    engine.end_row();
    return drawn;
  };
  const int first = mimo_.scrambling_id0.value_or(below(mimo_.is_dmrs() ? kDmrsIdentities : kCsiIdentities));
  const int other = (first + 1 + below(kDmrsIdentities - 1)) % kDmrsIdentities;
  return {first, mimo_.scrambling_id1.value_or(mimo_.same_ids ? first : other)};
}

void MimoSource::put_data(int l, const ComplexMatrix& precoder, RandomStream& payload) {
  const int length = occasion_.front()[l].elements.size();
  // Each lane gives a run of elements. Its length is even, so that pi/2-BPSK keeps alternating.
  ElementBuffer rows(2 * (length / (2 * kLanes) + 1));
  ComplexVector data(kLanes * rows.size());
  for (Burst& burst : occasion_) std::ranges::fill(burst[l].elements, Complex());
  for (int layer = 0; layer < precoder.columns(); ++layer) {
    draw_symbols(modulation_, payload, rows);
    for (size_t row = 0; row < rows.size(); ++row) {
      for (int lane = 0; lane < kLanes; ++lane) data[lane * rows.size() + row] = rows[row].at(lane);
    }
    for (int antenna = 0; antenna < precoder.rows(); ++antenna) {
      ComplexVector& elements = occasion_[antenna][l].elements;
      for (int k = 0; k < length; ++k) elements[k] += precoder(antenna, layer) * data[k];
    }
  }
}

void MimoSource::put_reference(int l, const ComplexMatrix& precoder, int slot, const std::array<int, 2>& ids) {
  const Burst& layout = occasion_.front();
  const int l_prime = l > 0 && layout[l - 1].is_reference ? 1 : 0;
  const int offset = carrier_.from_point_a(layout[l].first_subcarrier);
  const int first = 2 * offset / pattern_.period;
  const int end = first + 2 * layout[l].elements.size() / pattern_.period;
  const double beta = std::sqrt(pattern_.groups);  // a port takes the power that the other groups leave

  for (int group = 0; group < pattern_.groups; ++group) {
    if (std::ranges::count(ports_, group, &Port::group) == 0) continue;
    const int symbol = kSymbolsPerSlot * slot + layout[l].time;
    const ComplexVector sequence = gold_qpsk(reference_c_init(mimo_, group, symbol, ids), end);
    for (int antenna = 0; antenna < precoder.rows(); ++antenna) {
      std::array<Complex, 2> weights;  // by k'
      for (int layer = 0; layer < precoder.columns(); ++layer) {
        if (ports_[layer].group != group) continue;
        for (const int k : {0, 1}) weights[k] += beta * ports_[layer].cover(k, l_prime) * precoder(antenna, layer);
      }
      ComplexVector& elements = occasion_[antenna][l].elements;
      for (int m = first; m < end; ++m) elements[pattern_.subcarrier(group, m) - offset] = weights[m % 2] * sequence[m];
    }
  }
}

}  // namespace pucchsim
