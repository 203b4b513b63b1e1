#include <fmt/core.h>

#include "sequences/catalogue.h"
#include "sequences/correlation.h"
#include "sim/api/inner.h"

namespace pucchsim::api {

SequenceSet checked_set(const Sequences& sequences, const std::string& name) {
  if (sequences.empty() || sequences.front().size() < 2)
    throw InputError("a set needs a sequence of two or more elements");
  SequenceSet set{.name = name, .rows = sequences};
  for (int r = 0; r < set.size(); ++r) {
    ComplexVector& row = set.rows[r];
    if (row.size() != set.length()) {
      throw InputError(fmt::format("sequence {} has {} elements, and the first has {}", r, row.size(), set.length()));
    }
    double power = 0;
    for (const Complex element : row) power += std::norm(element) / row.size();
    if (!std::isnormal(power)) throw InputError(fmt::format("sequence {} is all zeros, or not finite", r));
    for (Complex& element : row) element /= std::sqrt(power);
  }
  return set;
}

Sequences load_set(const std::string& name_or_file, const std::string& alphabet) {
  return translating_errors([&] { return pucchsim::load_set(name_or_file, {}, alphabet).rows; });
}

SetMeasures measure_set(const Sequences& sequences, double fdss) {
  if (!(fdss >= 0 && fdss <= 0.5)) throw InputError(fmt::format("fdss: {} is not allowed. Allowed: 0 to 0.5", fdss));
  return translating_errors([&] {
    const SequenceSet set = checked_set(sequences, "the set");
    const SetEnvelope envelope = measure_envelope(set, fdss);
    SetMeasures measures{published(envelope.papr_db), published(envelope.cm_db)};
    if (set.size() > 1) {
      measures.method1 = correlate(set, CorrelationMethod::method1).max;
      measures.method5 = correlate(set, CorrelationMethod::method5).max;
    }
    return measures;
  });
}

}  // namespace pucchsim::api
