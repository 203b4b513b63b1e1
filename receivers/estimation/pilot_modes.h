#pragma once

#include <memory>

#include "dsp/compressed_matrix.h"
#include "receivers/receiver.h"

namespace pucchsim {

/// A frequency_prior(), turned so that its modes are orthogonal on the pilots.
struct PilotModes {
  ComplexMatrix prior;         ///< subcarriers x modes
  std::vector<double> powers;  ///< of each mode on the pilots
  CompressedMatrix analysis;   ///< modes x pilots
  CompressedMatrix synthesis;  ///< `prior`
  CompressedMatrix on_pilots;  ///< its rows that lie on pilots
};

/// The generic ones are shared by all threads and receivers, since those of a wide allocation take long to find.
std::shared_ptr<const PilotModes> pilot_modes(const ReceiverConfig& config, Prior prior);

}  // namespace pucchsim
