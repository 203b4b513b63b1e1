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

/// The stages that the monitor hears of name their curve.
PaprResult study_papr(const Scenario& scenario, ThreadPool& pool, const Monitor& monitor);

}  // namespace pucchsim
