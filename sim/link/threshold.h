#pragma once

#include "sim/link/path.h"

/// The DTX threshold is the detection metric that noise alone exceeds often enough to meet receiver.dtx_to_ack.
namespace pucchsim {

/// How often noise alone may pass the threshold. Half of the bits of a false alarm are ACKs.
double alarm_probability(const Setup& setup);

/// The curve without anything that plays no part when only noise is received. Curves for which this is equal share
/// their thresholds. Its seed is fixed, so the threshold belongs to the receiver and adds nothing to a result's
/// variance; and no scenario can have that seed, so its draws are separate. It has one SNR point, unless the threshold
/// depends on the SNR.
Setup noise_only(const Setup& setup);

/// The threshold of a noise_only() curve in closed form, where there is one.
std::optional<float> exact_threshold(const Setup& dtx);

/// For the others: a path to calibrate on, and the number of batches that it deserves.
std::unique_ptr<LinkPath> calibration_path(const Setup& dtx);
uint64_t calibration_batches(const Setup& dtx);

}  // namespace pucchsim
