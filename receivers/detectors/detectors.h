#pragma once

#include "receivers/receiver.h"

/// The receivers of PUCCH formats 2 to 4.
namespace pucchsim {

/// `coherent`: estimates, decodes a list, and estimates again from the list's codewords.
std::unique_ptr<Receiver> list_receiver(const ReceiverConfig& config);

/// `correlation`, for the Reed-Muller code: tries every codeword together with its DMRS.
std::unique_ptr<Receiver> codeword_correlator(const ReceiverConfig& config);

}  // namespace pucchsim
