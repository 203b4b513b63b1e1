#pragma once

#include <array>
#include <cstdint>

#include "dsp/complex.h"
#include "transmitters/dmrs_ports.h"
#include "transmitters/waveform/settings.h"

/// The ports of the CP-OFDM DMRS (TS 38.211 6.4.1.1) and of the 8-port CSI-RS in one symbol (7.4.1.5, row 6).
namespace pucchsim {

inline constexpr int kCsiIdentities = 1024;

PortPattern port_pattern(ReferenceSignal reference);

/// The ports that are sent, one for each layer.
std::vector<Port> ports_of(const Mimo& mimo);

/// 2 if a port needs the double-symbol DMRS, else 1.
int reference_length(const Mimo& mimo);

/// Of one CDM group. `symbol` counts from the start of the frame; `ids` are scramblingID0 and scramblingID1.
uint32_t reference_c_init(const Mimo& mimo, int group, int symbol, const std::array<int, 2>& ids);

}  // namespace pucchsim
