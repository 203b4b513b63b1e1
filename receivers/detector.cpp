#include "receivers/detector.h"

#include "receivers/coherent.h"
#include "receivers/correlation.h"
#include "receivers/optimum.h"

namespace pucchsim {

std::unique_ptr<Detector> make_detector(const Briefing& briefing, const Hypotheses& hypotheses) {
  // In the order of ReceiverType.
  constexpr std::array kDetectors = {correlation_detector, coherent_detector, optimum_detector};
  return kDetectors.at(static_cast<size_t>(briefing.receiver.type))(briefing, hypotheses);
}

}  // namespace pucchsim
