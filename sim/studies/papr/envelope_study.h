#pragma once

#include "sim/studies/papr/distribution.h"
#include "sim/studies/papr/trial_runner.h"

namespace pucchsim {

/// Of the data symbols, or of the reference symbols. Each symbol is scaled to its own mean power.
struct SymbolFigures {
  uint64_t symbols = 0;
  Distribution papr_db;
  Distribution sample_power_db;  ///< from the mean upwards
  Estimate cm_db;                ///< of all the symbols together
  double largest_cm_db = 0;      ///< of one symbol
  // The fluctuation of the power of pairs of subcarriers.
  Distribution peak_db;
  Distribution depth_db;  ///< how far the weakest pair lies below the mean
  Distribution variance_db2;
};

/// The means over trials of an Imbalance.
struct ImbalanceFigures {
  Estimate antennas_db;
  Estimate symbols_db;
  Estimate subcarriers_db;
};

struct EnvelopeStudy {
  uint64_t trials = 0;
  int nfft = 0;
  std::optional<SymbolFigures> data;  ///< none where no such symbol is sent
  std::optional<SymbolFigures> reference;
  std::optional<ImbalanceFigures> imbalance;  ///< with `mimo`
};

/// What papr.nfft stands for.
int papr_nfft(const Setup& setup);

/// A cancelled run gives the figures of the trials that were done.
EnvelopeStudy study_envelope(TrialRunner& runner);

}  // namespace pucchsim
