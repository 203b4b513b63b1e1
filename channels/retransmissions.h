#pragma once

#include "dsp/matrix.h"

namespace pucchsim {

/// Continues Jakes' fading from one transmission of a block to the next.
///
/// Each transmission's fading is `modes` (symbols x modes, with orthogonal columns) times unit normals c. Those of
/// transmission n are c(n) = W(n) [w(0); ...; w(n)], for independent normals w, and c(0) = w(0). Returns the W.
/// `times` are those of the symbols and `starts` those of the transmissions, both in periods of the Doppler frequency.
std::vector<Coefficients> retransmission_weights(const ComplexMatrix& modes, const std::vector<double>& times,
                                                 const std::vector<double>& starts);

}  // namespace pucchsim
