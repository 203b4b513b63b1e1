#pragma once

#include <map>

#include "dsp/kernels.h"
#include "receivers/detectors/filter_bank.h"
#include "receivers/projected/projected_receiver.h"

namespace pucchsim {

/// Measures how much of an observation looks like each hypothesis.
///
/// The reference is removed from every element, and the symbols of a group are added. A bank of filters then runs over
/// the subcarriers, and the energies of all groups and antennas are added. The filters' energies are either added too,
/// or searched for the largest. Frequency offsets are searched by turning the symbols of a group before they are added.
class Correlator {
 public:
  using Groups = std::vector<Allocation::Span>;

  /// Without a codebook, the only hypothesis is the pilots.
  Correlator(const ReceiverConfig& config, Groups groups, const FilterBank& filters,
             std::vector<double> frequencies = {});

  struct Match {
    RealLanes energy;
    WordLanes payload;
    WordLanes candidate;  ///< see filter_of() and frequency_of()
  };
  Match best_match(const Grid& references, const Grid& received);

  int filter_of(uint32_t candidate) const { return candidate % choices_; }
  /// In subcarriers, for one trial of the last match: the peak of the parabola through the nearest three that were
  /// tried.
  double frequency_of(uint32_t candidate, int lane) const;

  /// For shifts of a flat sequence, without a search of frequencies: the projections from which the same match
  /// follows. `basis` may give their filters, which must span ours.
  ProjectionBasis read_projections(std::optional<ComplexMatrix> basis = std::nullopt);
  Match best_match(ConstElements projections);

 private:
  /// The symbols of a group that a hypothesis modulates, or those that it does not.
  struct Part {
    int group_size = 0;
    bool modulated = false;
    std::vector<int> symbols;
    Coefficients turns;  ///< frequencies x symbols, if any are searched
  };

  void filter(ConstElements reference, ConstElements received, const Part& part, Elements out);
  Match best_of_sums();

  int width_;
  std::vector<simd::Candidate> candidates_;  ///< by hypothesis, frequency and searched filter
  std::vector<uint32_t> payloads_;           ///< of the candidates, where they are more than the hypotheses
  std::vector<double> frequencies_;
  std::vector<Part> parts_;                      ///< every group's unmodulated part, then every group's modulated one
  std::map<int, FilterBank::Function> filters_;  ///< by the number of symbols in a group, and scaled for it
  std::vector<float> part_weights_;              ///< the root of each part's share of its group, by part and antenna
  int choices_;
  ComplexMatrix shifted_filters_;  ///< by waveform and filter, for what is despread with the first waveform
  Coefficients from_basis_;        ///< those, on the projections; none where they are the projections

  ElementBuffer despread_;
  ElementBuffer by_symbol_;
  ElementBuffer plain_;
  ElementBuffer modulated_;
  ElementBuffer filtered_;
  ElementBuffer weighted_;
  Grid power_;  ///< [waveform][frequency][filter]: sum |plain|^2 + |modulated|^2
  Grid cross_;  ///< likewise: sum conj(plain) modulated
};

/// The receiver's own: the one given, or else that of timing estimation, or else the delay 0 alone.
SearchWindow delay_window_us(const ReceiverConfig& config);

/// The frequency offsets, in subcarriers, that a search tries: 8 or more to one turn over the longest window. None
/// without a window.
std::vector<double> search_frequencies(const ReceiverConfig& config);

/// Where the energy peaks between those, from its value at each index, of which `best` has the most.
double peak_frequency(std::span<const double> frequencies, int best, const std::function<double(int)>& energy);

/// The least distance, in symbols, between two pilot symbols that share an estimate; 0 if none do.
int closest_pilots(const Allocation& allocation);

/// Throws Conflict if the pilots cannot tell the frequencies of the window apart.
void check_frequency_window(const ReceiverConfig& config);

/// The delays, in useful symbol lengths, that a search over the window tries: 8 or more to a sample.
std::vector<double> search_delays(const SearchWindow& window_us, const Allocation& allocation);

}  // namespace pucchsim
