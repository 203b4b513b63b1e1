#pragma once

#include "dsp/lanes.h"
#include "dsp/matrix.h"

namespace pucchsim {

/// Sequences in single precision, from which each trial of a batch takes its own.
class SequenceTable {
 public:
  SequenceTable() = default;
  explicit SequenceTable(const std::vector<ComplexVector>& rows)
      : rows_(rows.size(), rows.front().size(), [&](int r, int k) { return rows[r][k]; }), gathered_(rows_.columns()) {}

  int size() const { return rows_.rows(); }

  /// Lane i holds row rows[i]. Valid until the next call.
  ConstRows gather(const IntLanes& rows) {
    for (int i = 0; i < kLanes; ++i) {
      if (rows[i] == gathered_rows_[i]) continue;
      for (int k = 0; k < rows_.columns(); ++k) gathered_[k].set(i, rows_(rows[i], k));
    }
    gathered_rows_ = rows;
    return gathered_;
  }

 private:
  Coefficients rows_;
  RowBuffer gathered_;
  IntLanes gathered_rows_ = all_lanes(-1);
};

}  // namespace pucchsim
