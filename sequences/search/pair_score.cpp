#include "sequences/search/pair_score.h"

#include "sequences/correlation.h"
#include "sequences/search/bank.h"

namespace pucchsim::search {

PairScore correlation_score() {
  return {[](std::span<const ComplexVector> others, bool rough) -> PairValues {
    constexpr int kRoughOversampling = 4;
    return [bank = SequenceBank(others, rough ? kRoughOversampling : kMethod1Oversampling)](
               const ComplexVector& probe, int count) { return bank.peaks(probe, count); };
  }};
}

}  // namespace pucchsim::search
