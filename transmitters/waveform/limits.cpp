#include "transmitters/waveform/limits.h"

#include <algorithm>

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
    if (width.prbs(carrier.scs_khz) < carrier.prbs) continue;
    const int scs_khz = width.mhz <= 50 ? 15 : 30;  // the filter does not depend on the carrier's own spacing
    return RadioChannel{1e6 * width.mhz, 1e3 * scs_khz * (kSubcarriersPerPrb * width.prbs(scs_khz) + 1),
                        width.prbs(carrier.scs_khz)};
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
  constexpr double kPercent[] = {30, 17.5, 12.5, 8, 3.5};  // from pi/2-BPSK to 256QAM
  return kPercent[signal.payload().is_control ? 1 : bits_per_symbol(signal.modulation) / 2];
}

std::vector<MaskBand> spectrum_mask(const RadioChannel& channel) {
  const double mhz = channel.spacing_hz / 1e6;
  std::vector<MaskBand> bands;
  // From the channel's edge, in MHz.
  const auto add = [&](double from, double to, double filter, double limit_dbm) {
    const double room = to - from - filter;
    const int steps = std::ceil(2 * room / filter);
    for (int step = 0; step <= steps; ++step) {
      const double near_hz = 1e6 * (mhz / 2 + from + room * step / std::max(steps, 1));
      bands.push_back({near_hz, near_hz + 1e6 * filter, limit_dbm});
      bands.push_back({-near_hz - 1e6 * filter, -near_hz, limit_dbm});
    }
  };
  add(0, 1, mhz < 50 ? mhz / 100 : 0.03, mhz < 50 ? -13 : -24);
  add(1, 5, 1, -10);
  add(5, std::max(mhz, 6.0), 1, -13);
  add(std::max(mhz, 6.0), mhz + 5, 1, -25);
  return bands;
}

double inband_limit_db(const Carrier& carrier, const Signal& signal, int distance, double prb_dbm) {
  return std::max({-30.0, -25 - to_db(1.0 * carrier.prbs / signal.prbs),
                   2 * to_db(evm_limit_percent(signal) / 100) - 3 - 5.0 * (distance - 1) / signal.prbs,
                   -57 + to_db(carrier.scs_khz / 15.0) - prb_dbm});
}

bool FlatnessMask::holds(const std::vector<double>& window) const {
  const double top = std::ranges::max(window);
  for (size_t k = 0; k < window.size(); ++k) {
    const bool is_inner = std::abs(1.0 * k / window.size() - 0.5) <= inner_share;
    if (window[k] * window[k] < top * top * from_db(is_inner ? -inner_db : -outer_db)) return false;
  }
  return true;
}

FlatnessMask flatness_mask(const Signal& signal) {
  if (signal.modulation == Modulation::pi2bpsk) return {"for pi/2-BPSK", 0.25, 6, 14};
  const bool may_boost =
      !signal.payload().is_control && signal.waveform == Waveform::dft_s_ofdm && signal.modulation == Modulation::qpsk;
  return may_boost ? FlatnessMask{"for boosted QPSK", 0.35, 6, 10} : FlatnessMask{"for this signal", 0.5, 4, 4};
}

}  // namespace pucchsim
