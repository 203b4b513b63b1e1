#include "transmitters/format.h"

namespace pucchsim {

Format pucch0_format(), pucch1_format(), pucch2_format(), pucch3_format(), pucch4_format(), pusch_format();

const std::vector<Format>& formats() {
  static const std::vector<Format> list = {pucch0_format(), pucch1_format(), pucch2_format(),
                                           pucch3_format(), pucch4_format(), pusch_format()};
  return list;
}

PayloadLayout Signal::payload() const {
  return format->payload(*this);
}

int Signal::sequence_length() const {
  return format->sequence_length(*this);
}

}  // namespace pucchsim
