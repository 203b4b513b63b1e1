#pragma once

#include "dsp/numerology.h"
#include "dsp/random.h"
#include "transmitters/signal.h"

namespace pucchsim {

/// What the base station has assigned to a user in each trial of a batch.
struct Schedule {
  IntLanes slots{};  ///< the number, within the frame, of the occasion's first slot
  IntLanes n_ids{};
  IntLanes groups{};  ///< the sequence group, before group hopping
  int rv = 0;         ///< the redundancy version of a transport block

  bool operator==(const Schedule&) const = default;
};

/// `wanted` is the wanted user's, which the rules `other` and `same` refer to.
Schedule draw_schedule(const Carrier& carrier, const Signal& signal, const Draws& draws, const Schedule& wanted = {});

}  // namespace pucchsim
