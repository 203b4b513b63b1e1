#pragma once

#include <functional>

#include "dsp/lanes.h"
#include "dsp/matrix.h"

namespace pucchsim {

/// Filters over the subcarriers of a symbol. One of norm 1 gives white noise of power 1 the mean energy 1.
class FilterBank {
 public:
  using Function = std::function<void(ConstElements in, Elements out)>;

  /// The rows of a matrix, whose energies a correlator adds.
  static FilterBank added(ComplexMatrix rows);
  /// A matched filter of norm 1 for each of evenly spaced delays, of which a correlator takes the best.
  static FilterBank searched(std::vector<double> delays, int subcarriers);

  bool is_searched() const { return !delays_.empty(); }
  int size() const { return is_searched() ? static_cast<int>(delays_.size()) : rows_.rows(); }

  /// Filters x subcarriers.
  ComplexMatrix matrix() const;

  /// Applies all of them to one vector, and divides by `divisor`.
  Function function(double divisor) const;

 private:
  ComplexMatrix rows_;
  std::vector<double> delays_;  ///< in useful symbol lengths
  int subcarriers_ = 0;
};

}  // namespace pucchsim
