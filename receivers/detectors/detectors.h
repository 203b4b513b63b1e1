#pragma once

#include "receivers/detectors/correlator.h"

/// What the detectors share, and those that a ReceiverType picks by the signal's format.
namespace pucchsim {

/// The best hypothesis' energy over the noise power, if that is known. Else its share of all received energy: the
/// generalised likelihood ratio for unknown noise power, whose false-alarm rate does not depend on that power.
template <typename Total>
RealLanes detection_metric(const RealLanes& matched, std::optional<float> noise_power, Total total_energy) {
  return noise_power ? matched * (1 / *noise_power) : matched / at_least(total_energy(), 1e-30F);
}

/// For simd::best_of(), with a row for each waveform.
std::vector<simd::Candidate> candidates_of(const Codebook& codebook);

/// That of `correlation`, with its searches.
Correlator square_law_correlator(const ReceiverConfig& config);
/// That by which `coherent` detects: the energy that the generic prior finds in each window.
Correlator prior_correlator(const ReceiverConfig& config);

/// `coherent` for coded UCI: decodes a list, and estimates again from the list's codewords.
std::unique_ptr<Receiver> list_receiver(const ReceiverConfig& config);
/// The same with `prior: learned`.
std::unique_ptr<Receiver> learned_list_receiver(const ReceiverConfig& config);
/// `coherent` for PUSCH: hard decisions on uncoded data, or the decoder of a transport block.
std::unique_ptr<Receiver> data_receiver(const ReceiverConfig& config);
/// `correlation` for the Reed-Muller code: tries every codeword together with its DMRS.
std::unique_ptr<Receiver> codeword_correlator(const ReceiverConfig& config);

}  // namespace pucchsim
