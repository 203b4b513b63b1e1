#pragma once

#include "sim/link/link.h"

namespace pucchsim {

/// Detection metrics are sorted into 256 bins for each doubling. The bins rise with the metric.
int metric_bin(float metric);
/// The least metric of a bin.
float bin_edge(int bin);

/// The curve as its thresholds are set in, without all that plays no part there. Curves for which this is equal share
/// their thresholds. It has one SNR point, unless they depend on the SNR.
///
/// Its seed is fixed, so the thresholds belong to the receiver; Draws::of_run() keeps every run off its draws.
Setup calibration_setup(const Setup& setup);

}  // namespace pucchsim
