#pragma once

#include "receivers/detector.h"

namespace pucchsim {

/// Estimates the channel from the pilots, combines the antennas and takes the nearest hypothesis.
///
/// Whether anything was sent is decided apart from that, on pilots and data together, by the energy that the generic
/// prior finds in each hop. So the estimators share one DTX threshold, and their curves differ by estimation alone.
std::unique_ptr<Detector> coherent_detector(const Briefing& briefing, const Hypotheses& hypotheses);

}  // namespace pucchsim
