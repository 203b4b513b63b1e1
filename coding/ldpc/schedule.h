#pragma once

#include "coding/ldpc/kernels.h"
#include "coding/ldpc/ldpc_code.h"

namespace pucchsim {

/// The bytes that the beliefs of a block take.
int ldpc_belief_bytes(const LdpcCode& code);

/// For the core, and for each further row r that has bit r of `rows`. Columns of nothing but fillers are left out.
simd::LdpcSchedule ldpc_schedule(const LdpcCode& code, uint64_t rows);

}  // namespace pucchsim
