#pragma once

#include "sim/link/counting/metrics.h"

namespace pucchsim {

/// Every way in which the wanted user's hypotheses and one interferer can meet, whatever their sequences are.
///
/// Both send a row of their set times a waveform that the slot, the identity and the payload decide. A correlator
/// removes its hypothesis' waveform, so all that counts is the pattern conj(hypothesis) x waveform on each element.
struct Alignments {
  /// The hypothesis that was sent against one rival.
  struct Contest {
    int own = 0;     ///< the interferer's pattern under the sent hypothesis
    int rival = 0;   ///< and under the rival
    int wanted = 0;  ///< the wanted user's pattern under the rival
  };

  /// One payload that is sent beside one waveform of the interferer.
  struct Event {
    double probability = 0;
    int own = 0;                                ///< as in each of its contests
    std::vector<std::pair<int, float>> rivals;  ///< a contest, and the errors that losing it counts
  };

  std::vector<ComplexVector> interferer_patterns;
  std::vector<ComplexVector> wanted_patterns;  ///< the first is all ones
  std::vector<Contest> contests;
  std::vector<Event> events;
  double opportunities = 0;  ///< of the metric, in the mean trial
};

/// For a setup with one interferer on the wanted user's elements. Nothing if there are more than `most_contests`.
std::optional<Alignments> list_alignments(const Setup& setup, Metric metric, size_t most_contests);

/// The interferer's cyclic shift less the wanted user's, 0 to 11, in each symbol of a pattern.
std::vector<int> relative_shifts(const ComplexVector& pattern);

}  // namespace pucchsim
