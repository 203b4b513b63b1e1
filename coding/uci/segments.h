#pragma once

#include "coding/uci/candidate.h"

namespace pucchsim {

/// The best out.size() pairs of one candidate from each code block's list. A pair's payload is the `first_bits` bits of
/// the first, followed by those of the second. Pairs are ranked by how many of their CRCs fail, and then by the sum of
/// their metrics; the lists must be ranked likewise. A pair passes if both do.
void join_segments(std::span<const UciCandidate> first, int first_bits, std::span<const UciCandidate> second,
                   std::span<UciCandidate> out);

}  // namespace pucchsim
