#include "receivers/estimation/pilot_modes.h"

#include <deque>
#include <mutex>

#include "receivers/estimation/prior.h"

namespace pucchsim {
namespace {

std::shared_ptr<const PilotModes> find_pilot_modes(const ReceiverConfig& config, Prior kind) {
  // In a band that has the pilots in its middle, the modes are mirrored on those. That halves the cost of a wide one.
  const Allocation& allocation = config.allocation;
  const int margin = allocation.pilot_offset + allocation.pilot_subcarrier(allocation.pilots_per_symbol() - 1) -
                     (allocation.subcarriers - 1);
  const ComplexMatrix prior = frequency_prior(config, kind, config.codebook.empty() ? margin : 0);
  const Eigenmodes seen = input_modes(on_pilots(prior, config.allocation));
  const auto modes = std::make_shared<PilotModes>(PilotModes{prior * seen.vectors, seen.powers});
  const double tail = prior_tail(config.payload) / 10;
  modes->synthesis = CompressedMatrix(modes->prior, tail);
  modes->on_pilots = config.allocation.pilot_spacing == 1
                         ? modes->synthesis
                         : CompressedMatrix(on_pilots(modes->prior, config.allocation), tail);
  modes->analysis = modes->on_pilots.adjoint();
  return modes;
}

}  // namespace

std::shared_ptr<const PilotModes> pilot_modes(const ReceiverConfig& config, Prior prior) {
  if (prior != Prior::generic) return find_pilot_modes(config, prior);
  constexpr size_t kMostKept = 32;
  const Allocation& allocation = config.allocation;
  const std::tuple key(allocation.subcarriers, allocation.pilot_offset, allocation.pilot_spacing, allocation.pilot_run,
                       config.shaping_in_use, config.settings.timing, prior_tail(config.payload), config.widths.delay,
                       config.widths.is_even, config.codebook.empty());
  static std::deque<std::pair<std::remove_const_t<decltype(key)>, std::shared_ptr<const PilotModes>>> kept;
  static std::mutex mutex;
  const std::scoped_lock lock(mutex);
  for (const auto& [other, modes] : kept) {
    if (other == key) return modes;
  }
  if (kept.size() == kMostKept) kept.pop_front();
  return kept.emplace_back(key, find_pilot_modes(config, prior)).second;
}

}  // namespace pucchsim
