#pragma once

#include "coding/candidate.h"

namespace pucchsim {

/// The best out.size() pairs of one candidate from each code block's list, whose payloads have `first_bits` and then
/// the rest. Pairs are ranked by how many of their CRCs fail, and then by the sum of their metrics; the lists must be
/// ranked likewise. A pair passes if both do.
void join_segments(std::span<const UciCandidate> first, int first_bits, std::span<const UciCandidate> second,
                   std::span<UciCandidate> out);

}  // namespace pucchsim
