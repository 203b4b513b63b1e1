#pragma once

#include "sequences/spectrum.h"
#include "sim/scenario/scenario.h"
#include "sim/studies/papr/amplifier_study.h"
#include "sim/studies/papr/envelope_study.h"

namespace pucchsim {

/// Everything that `papr` reports of a curve.
struct PaprCurve {
  Curve curve;
  std::optional<Fluctuation> window;  ///< of the FDSS window's power on each subcarrier
  std::vector<double> row_papr_db;    ///< of each row of the set as it is sent; empty where the rows are not sent
  EnvelopeStudy envelope;
  std::optional<AmplifierStudy> amplifier;
};

struct PaprResult {
  std::vector<PaprCurve> curves;
  bool partial = false;  ///< cancelled: curves are missing, or the last has fewer trials or lacks its amplifier
};

/// Throws InputError for a curve that sends nothing.
void require_signals(const Scenario& scenario);

/// The same for an amplifier on a carrier that no FR1 channel holds.
void require_channels(const Scenario& scenario);

/// Whether it always sends the same group of a set that has several. One group may lie decibels from its set.
bool sends_one_group(const Signal& signal);

/// The stages that the monitor hears of name their curve.
PaprResult study_papr(const Scenario& scenario, ThreadPool& pool, const Monitor& monitor);

}  // namespace pucchsim
