// Sequence selection, carried on to 11 bits. For the waveform x of each payload, DMRS included, it adds the energies
//     E(x) = sum over antennas, windows and the generic prior's filters f of  |sum_n f(n) conj x(n) y(n)|^2,
// and takes the payload with the most. Each inner sum is the pilots' part plus a correlation with the coded bits, so
// one fast Hadamard transform gives its real or its imaginary part for all payloads at once. The code repeats after 32
// bits, so each symbol comes down to 32 sums first. The frequency offsets are tried on those.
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
        filtered_(allocation_.subcarriers),
        symbols_(mapping_.size()),
        soft_(config.payload.coded_bits),
        weights_(soft_.size()),
        correlations_(1 << config.payload.bits),
        delays_(prior_delays(config.settings.delay_window_us.value_or(SearchWindow()), allocation_)),
        aligned_(config.antennas, allocation_.symbol_count(), allocation_.subcarriers) {
    const ComplexMatrix filters = detection_filters(without_timing(config));
    filters_ = Grid(1, filters.rows(), filters.columns());
    for (int n = 0; n < filters_.all().size(); ++n) filters_.all()[n] = broadcast(filters.data()[n]);
    std::vector<double> frequencies = search_frequencies(config);
    if (frequencies.empty()) frequencies = {0};
    for (const Allocation::Span& window : allocation_.windows) {
      turns_.emplace_back(frequencies.size(), window.count, [&](int f, int n) {
        return phasor(-frequencies[f] * allocation_.carrier.window_start(allocation_.symbols[window.first + n].time));
      });
    }
    turned_.resize(frequencies.size() * kSums);
    energies_.resize(frequencies.size());
  }

  // A bit's correlation is real-linear in its symbol y, and so the real part of a weight times y.
  void prepare(const References& references) override {
    own_.prepare(references);
    pilots_ = &references.own;
    for (const bool is_real : {true, false}) {
      std::ranges::fill(symbols_, broadcast(is_real ? 1 : Complex(0, -1)));
      correlate_bits(allocation_.modulation, symbols_, soft_);
      descramble(references.scrambling, soft_);
      for (size_t e = 0; e < soft_.size(); ++e) (is_real ? weights_[e].re : weights_[e].im) = soft_[e];
    }
  }

  const Decision& receive(const Observation& observation) override {
    const Grid& received = own_.of(*observation.grid);
    RealLanes highest = all_lanes(-1.F);
    WordLanes& payload = decision_.bits.words[0];
    for (const double delay : delays_) {
      Offsets{all_lanes(delay)}.remove(allocation_, received, aligned_);
      find_energies();
      for (const std::vector<RealLanes>& of_frequency : energies_) {
        simd::Ranked best;
        simd::highest_values(of_frequency, {&best, 1});
        payload = each_lane([&](int i) { return best.value[i] > highest[i] ? best.tag[i] : payload[i]; });
        highest = at_least(highest, best.value);
      }
    }
    decision_.metric = detection_metric(highest, observation.noise_power,
                                        [&] { return simd::energy(received.all()) + observation.other_energy; });
    return decision_;
  }

 private:
  static constexpr int kSums = kReedMullerLength + 1;  ///< of a symbol: the last is that of its pilots

  void find_energies() {
    for (std::vector<RealLanes>& of_frequency : energies_) of_frequency.assign(correlations_.size(), {});
    for (int a = 0; a < aligned_.planes(); ++a) {
      for (int window = 0; window < turns_.size(); ++window) {
        for (int filter = 0; filter < filters_.symbols(); ++filter) add_branch(a, window, filters_.at(0, filter));
      }
    }
  }

  PUCCHSIM_WIDE void sum_symbol(int antenna, int l, ConstElements filter, Elements sums) {
    simd::multiply(filter, aligned_.at(antenna, l), filtered_);
    if (allocation_.symbols[l].has_pilots) sums.back() = simd::dot(pilots_->at(0, l), filtered_);
    if (!allocation_.symbols[l].has_data) return;
    const Elements symbols = Elements(symbols_).first(mapping_.count(l));
    mapping_.unmap(mapping_.fold(filtered_), l, broadcast(1), symbols);
    const int width = bits_per_symbol(allocation_.modulation);
    for (size_t e = mapping_.first(l) * width; const ComplexLanes& symbol : symbols) {
      for (const size_t end = e + width; e < end; ++e) {
        ComplexLanes& sum = sums[e % kReedMullerLength];
        sum = sum + weights_[e] * symbol;
      }
    }
  }

  PUCCHSIM_WIDE void add_branch(int antenna, int window, ConstElements filter) {
    const auto [first, count] = allocation_.windows[window];
    sums_.assign(count * kSums, {});
    for (int n = 0; n < count; ++n) sum_symbol(antenna, first + n, filter, Elements(sums_).subspan(n * kSums, kSums));
    simd::matrix_product(turns_[window], sums_, turned_);
    for (size_t f = 0; f < energies_.size(); ++f) {
      const ComplexLanes* sums = &turned_[f * kSums];
      for (const auto part : {&ComplexLanes::re, &ComplexLanes::im}) {
        std::array<RealLanes, kReedMullerLength> folded;
        for (int e = 0; e < kReedMullerLength; ++e) folded[e] = sums[e].*part;
        reed_muller_correlations(folded, correlations_);
        simd::add_squares(correlations_, sums[kSums - 1].*part, 1.F / count, energies_[f]);
      }
    }
  }

  Allocation allocation_;
  DataMapping mapping_;
  OwnElements own_;
  Grid filters_;
  std::vector<Coefficients> turns_;  ///< by window: frequencies x symbols

  const Grid* pilots_ = nullptr;
  ElementBuffer filtered_;
  ElementBuffer symbols_;
  std::vector<RealLanes> soft_;
  ElementBuffer weights_;  ///< by coded bit
  ElementBuffer sums_;     ///< by symbol of a window
  ElementBuffer turned_;   ///< by frequency
  std::vector<RealLanes> correlations_;
  std::vector<std::vector<RealLanes>> energies_;  ///< [frequency][payload]
  std::vector<double> delays_;
  Grid aligned_;
};

}  // namespace

std::unique_ptr<Receiver> codeword_correlator(const ReceiverConfig& config) {
  return std::make_unique<CodewordCorrelator>(config);
}

}  // namespace pucchsim
