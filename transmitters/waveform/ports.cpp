#include "transmitters/waveform/ports.h"

#include <algorithm>

namespace pucchsim {
namespace {

constexpr uint64_t kCInitModulus = uint64_t{1} << 31;

uint32_t group_c_init(const Mimo& mimo, int group, int symbol, const std::array<int, 2>& ids) {
  const bool falls_back = mimo.c_init == CInitRule::proposed && ids[0] == ids[1];
  const DmrsScrambling scrambling(falls_back ? CInitRule::rel15 : mimo.c_init, mimo.n_scid, group);
  return scrambling.c_init(symbol, ids[scrambling.identity]);
}

/// TS 38.211 7.4.1.5.2.
uint32_t csi_c_init(uint64_t symbol, uint64_t identity) {
  return (((symbol + 1) * (2 * identity + 1) << 10) + identity) % kCInitModulus;
}

}  // namespace

PortPattern port_pattern(ReferenceSignal reference) {
  if (reference == ReferenceSignal::dmrs_type1) return dmrs_pattern(1);
  if (reference == ReferenceSignal::dmrs_type2) return dmrs_pattern(2);
  return {.port_count = 8, .groups = 4, .period = 12, .group_step = 2, .pair_step = 1};
}

std::vector<Port> ports_of(const Mimo& mimo) {
  const PortPattern pattern = port_pattern(mimo.reference);
  std::vector<Port> ports(mimo.is_dmrs() ? mimo.ports.size() : pattern.port_count);
  for (size_t i = 0; i < ports.size(); ++i) ports[i] = pattern.port(mimo.is_dmrs() ? mimo.ports[i] : i);
  return ports;
}

int reference_length(const Mimo& mimo) {
  return std::ranges::any_of(ports_of(mimo), &Port::flips_in_time) ? 2 : 1;
}

uint32_t reference_c_init(const Mimo& mimo, int group, int symbol, const std::array<int, 2>& ids) {
  if (mimo.is_dmrs()) return group_c_init(mimo, group, symbol, ids);
  return csi_c_init(symbol, (ids[0] + (mimo.csi_sequences == CsiSequences::per_group ? group : 0)) % kCsiIdentities);
}

}  // namespace pucchsim
