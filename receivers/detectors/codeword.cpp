// Sequence selection, carried on to 11 bits. For the waveform x of each payload, DMRS included, it adds the energies
//     E(x) = sum over antennas, windows and the generic prior's filters f of  |sum_n f(n) conj x(n) y(n)|^2,
// and takes the payload with the most. Each inner sum is the pilots' part plus a correlation with the coded bits, so
// one fast Hadamard transform gives its real or its imaginary part for all payloads at once.
#include "coding/scrambling.h"
#include "coding/uci/reed_muller.h"
#include "dsp/data_mapping.h"
#include "receivers/combining/own_elements.h"
#include "receivers/detectors/correlator.h"
#include "receivers/detectors/detectors.h"
#include "receivers/estimation/aligner.h"
#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

class CodewordCorrelator : public Receiver {
 public:
  explicit CodewordCorrelator(const ReceiverConfig& config)
      : Receiver(config),
        allocation_(config.allocation),
        mapping_(allocation_),
        own_(config),
        positions_(config.payload.coded_bits),
        filtered_(allocation_.subcarriers),
        symbols_(mapping_.size()),
        repeated_(symbols_),
        soft_(config.payload.coded_bits),
        correlations_(1 << config.payload.bits),
        aligned_(config.antennas, allocation_.symbol_count(), allocation_.subcarriers) {
    const ComplexMatrix filters = detection_filters(without_timing(config));
    filters_ = Grid(1, filters.rows(), filters.columns());
    for (int n = 0; n < filters_.all().size(); ++n) filters_.all()[n] = broadcast(filters.data()[n]);
    for (int e = 0; e < positions_.size(); ++e) positions_[e] = e % kReedMullerLength;
    const std::vector<double> frequencies = search_frequencies(config);
    for (const double delay : prior_delays(config.settings.delay_window_us.value_or(SearchWindow()), allocation_)) {
      if (frequencies.empty()) searched_.push_back({all_lanes(delay)});
      for (const double frequency : frequencies) searched_.push_back({all_lanes(delay), all_lanes(frequency), true});
    }
  }

  void prepare(const References& references) override {
    own_.prepare(references);
    scrambling_ = references.scrambling;
    pilots_ = &references.own;
  }

  const Decision& receive(const Observation& observation) override {
    const Grid& received = own_.of(*observation.grid);
    RealLanes highest = all_lanes(-1.F);
    WordLanes& payload = decision_.bits.words[0];
    for (const Offsets& offsets : searched_) {
      offsets.remove(allocation_, received, aligned_);
      const simd::Ranked best = best_payload();
      payload = each_lane([&](int i) { return best.value[i] > highest[i] ? best.tag[i] : payload[i]; });
      highest = at_least(highest, best.value);
    }
    decision_.metric = detection_metric(highest, observation.noise_power,
                                        [&] { return simd::energy(received.all()) + observation.other_energy; });
    return decision_;
  }

 private:
  simd::Ranked best_payload() {
    energies_.assign(correlations_.size(), {});
    for (int a = 0; a < aligned_.planes(); ++a) {
      for (const Allocation::Span& window : allocation_.windows) {
        for (int filter = 0; filter < filters_.symbols(); ++filter) add_branch(a, window, filters_.at(0, filter));
      }
    }
    simd::Ranked best;
    simd::highest_values(energies_, {&best, 1});
    return best;
  }

  void add_branch(int antenna, const Allocation::Span& window, ConstElements filter) {
    ComplexLanes of_pilots;
    clear(symbols_);
    for (int l = window.first; l < window.first + window.count; ++l) {
      simd::multiply(filter, aligned_.at(antenna, l), filtered_);
      if (allocation_.symbols[l].has_pilots) of_pilots = of_pilots + simd::dot(pilots_->at(0, l), filtered_);
      if (!allocation_.symbols[l].has_data) continue;
      mapping_.unmap(mapping_.fold(filtered_), l, broadcast(1), repeated_);
      simd::add_weighted(mapping_.part(symbols_, l), 1, mapping_.part(repeated_, l), mapping_.part(symbols_, l));
    }
    for (const RealLanes& part : {of_pilots.re, of_pilots.im}) {
      correlate_bits(allocation_.modulation, symbols_, soft_);
      descramble(scrambling_, soft_);
      std::array<RealLanes, kReedMullerLength> folded{};
      simd::add_at(soft_, positions_, folded);
      reed_muller_correlations(folded, correlations_);
      simd::add_squares(correlations_, part, 1.F / window.count, energies_);
      simd::scale(symbols_, broadcast({0, -1}), symbols_);  // the imaginary part is next
    }
  }

  Allocation allocation_;
  DataMapping mapping_;
  OwnElements own_;
  Grid filters_;
  std::vector<int> positions_;
  std::vector<Offsets> searched_;

  const Grid* pilots_ = nullptr;
  WordLanes scrambling_{};
  ElementBuffer filtered_;
  ElementBuffer symbols_;
  ElementBuffer repeated_;
  std::vector<RealLanes> soft_;
  std::vector<RealLanes> correlations_;
  std::vector<RealLanes> energies_;
  Grid aligned_;
};

}  // namespace

std::unique_ptr<Receiver> codeword_correlator(const ReceiverConfig& config) {
  return std::make_unique<CodewordCorrelator>(config);
}

}  // namespace pucchsim
