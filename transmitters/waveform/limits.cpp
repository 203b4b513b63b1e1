#include "transmitters/waveform/limits.h"

namespace pucchsim {
namespace {

struct ChannelWidth {
  int mhz;
  int prbs_15_khz;  ///< 0 where there is no such channel
  int prbs_30_khz;
  int prbs_60_khz;

  int prbs(int scs_khz) const {
    return scs_khz == 15 ? prbs_15_khz : scs_khz == 30 ? prbs_30_khz : scs_khz == 60 ? prbs_60_khz : 0;
  }
};

constexpr ChannelWidth kChannelWidths[] = {
    {5, 25, 11, 0},    {10, 52, 24, 11},  {15, 79, 38, 18},   {20, 106, 51, 24},  {25, 133, 65, 31},
    {30, 160, 78, 38}, {35, 188, 92, 44}, {40, 216, 106, 51}, {45, 242, 119, 58}, {50, 270, 133, 65},
    {60, 0, 162, 79},  {70, 0, 189, 93},  {80, 0, 217, 107},  {90, 0, 245, 121},  {100, 0, 273, 135}};

}  // namespace

std::optional<RadioChannel> radio_channel(const Carrier& carrier) {
  for (const ChannelWidth& width : kChannelWidths) {
    if (width.prbs(carrier.scs_khz) != carrier.prbs) continue;
    const int scs_khz = width.mhz <= 50 ? 15 : 30;  // the filter does not depend on the carrier's own spacing
    return RadioChannel{1e6 * width.mhz, 1e3 * scs_khz * (kSubcarriersPerPrb * width.prbs(scs_khz) + 1)};
  }
  return std::nullopt;
}

std::vector<int> channel_prbs(int scs_khz) {
  std::vector<int> prbs;
  for (const ChannelWidth& width : kChannelWidths) {
    if (width.prbs(scs_khz) > 0) prbs.push_back(width.prbs(scs_khz));
  }
  return prbs;
}

double evm_limit_percent(const Signal& signal) {
  if (signal.payload().is_control || signal.modulation == Modulation::qpsk) return 17.5;
  return signal.modulation == Modulation::pi2bpsk ? 30 : 12.5;
}

}  // namespace pucchsim
