#pragma once

#include <optional>
#include <string>
#include <vector>

#include "sequences/aperiodic.h"
#include "sequences/correlation.h"
#include "sequences/envelope.h"
#include "sequences/spectrum.h"

namespace pucchsim {

struct MeasureOptions {
  double fdss = 0;  ///< for PAPR, CM and sample power only
  int nfft = 0;
  std::optional<SequenceSet> against;
  Overlap overlap;
};

struct BothMethods {
  CorrelationSummary method1;
  CorrelationSummary method5;
};

/// The share of all samples of a set whose power is above a level, in dB over the mean of their symbol.
struct PowerDistribution {
  std::vector<double> level_db;
  std::vector<double> share_above;
};

/// Everything that `seq stats` reports of a set.
struct SetMeasures {
  SequenceSet set;
  SetEnvelope envelope;
  PowerDistribution sample_power;
  std::vector<Fluctuation> fluctuations;  ///< by row
  Fluctuation worst_fluctuation;          ///< the worst of each figure, and the sum of the zeros
  std::optional<int> psk_order;
  std::optional<int> psk_order_after_shifts;
  std::optional<BothMethods> correlation;  ///< none for a single row, or for too many; a note says which
  std::optional<AperiodicCorrelation> aperiodic;
  std::optional<BothMethods> against;          ///< where the narrower set lies within the wider, or at the given offset
  std::optional<BothMethods> against_partial;  ///< also where it reaches beyond the wider
  std::vector<std::string> notes;
};

SetMeasures measure_set(const SequenceSet& set, const MeasureOptions& options = {});

}  // namespace pucchsim
