#pragma once

#include "sim/link/chain.h"

namespace pucchsim {

/// An exact shortcut for the correlation receiver in noise alone.
///
/// That receiver reads a few orthogonal correlations of the grid and the grid's total energy, and nothing else. So:
/// - The sequence, its shifts and the slot drop out, because turning an element leaves white noise white.
/// - The hypotheses form a group, so the first can always be sent, and the decision relabelled afterwards.
/// - The signal's correlations are a fixed matrix times the channel's modes; the noise's are independent normals.
/// - Outside the correlations, only the energy counts: the signal's rest r and the noise make |r + n|^2 + Gamma.
/// The decisions have the distribution that grid_chain() gives them, from a tenth of the draws or fewer.
std::unique_ptr<Chain> subspace_chain(const Setup& setup);

/// Whether the shortcut holds for this curve in the frequency domain.
bool subspace_applies(const Setup& setup);

}  // namespace pucchsim
