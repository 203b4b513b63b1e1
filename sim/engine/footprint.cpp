#include "sim/engine/footprint.h"

#include <fmt/core.h>
#include <malloc.h>

#include "dsp/memory.h"
#include "sim/engine/calibration.h"
#include "sim/engine/cluster.h"
#include "sim/engine/rounds.h"
#include "text/input_error.h"

namespace pucchsim {
namespace {

constexpr double kStackBytes = 8 * 0x1p20;

/// A link is mostly grids over all antennas: at most the noise, the signals and their sum, and for each decoded user
/// its channel, the others' signals and the receiver's work. Each sender has a grid of its own.
double link_bytes(const CurveState& curve) {
  const Setup& setup = curve.setup;
  if (curve.method.in_modes()) return 0;
  const bool keeps_noise = setup.snr_db.size() > 1 || setup.receiver.has_threshold() || !setup.others().empty();
  const bool is_plain = setup.receiver.combiner == Combiner::mrc && setup.receiver.timing == Timing::none &&
                        !setup.receiver.frequency_window_hz;
  const double of_user = setup.signal.payload().is_coded() ? 8 : (is_plain ? 3 : 6) + (setup.others().empty() ? 0 : 1);
  const double grids = (keeps_noise ? 3 : 1) + of_user * setup.user_count();
  const double elements = grids * setup.signal.elements() * setup.channel.rx_antennas +
                          2 * setup.grid_elements() / setup.channel.rx_antennas;
  return elements * sizeof(ComplexLanes);
}

/// The counts of every point, and what is made of them while they are saved: the results as values, as JSON, as its
/// text and as rows of CSV. The sizes are measured peaks.
double result_bytes(const RunState& state) {
  constexpr double kPointBytes = 3e3;
  constexpr double kMetricBytes = 2e3;
  constexpr double kRocBytes = 6e3;
  constexpr double kFoldBytes = 200;
  constexpr double kHistogramBytes = 700e3;  // of a calibration
  constexpr double kBinBytes = 64;           // of which a trial fills one at most
  double bytes = 0;
  for (const CurveState& curve : state.curves) {
    double of_point = kFoldBytes * curve.method.fold_count();
    for (int user = 0; user < curve.setup.user_count(); ++user) {
      of_point += kPointBytes + kMetricBytes * metrics_of(curve.setup, user).size() +
                  (curve.setup.receiver_of(user).has_threshold() ? kRocBytes : 0);
    }
    bytes += of_point * curve.points.size();
  }
  for (const CurveState& calibration : state.calibrations) {
    bytes += std::min(kHistogramBytes, kBinBytes * calibration_trials(calibration)) * calibration.points.size() *
             calibration.setup.user_count();
  }
  return bytes;
}

}  // namespace

double thread_bytes(const RunState& state) {
  double largest = 0;
  double all = 0;
  double bytes_per_element = 0;
  for (const std::vector<CurveState>* curves : {&state.curves, &state.calibrations}) {
    for (const CurveState& curve : *curves) {
      largest = std::max(largest, link_bytes(curve));
      all += link_bytes(curve);
      bytes_per_element = std::max(bytes_per_element, link_bytes(curve) / curve.setup.grid_elements());
    }
  }
  return std::min(all, largest + kMostOpenElements * bytes_per_element);
}

int threads_that_fit(const RunState& state, int threads) {
  reserve_algebra_workspace();
  const double links = thread_bytes(state);
  const double results = result_bytes(state);
  const double free = std::min(free_address_space(), free_memory() / ranks_on_this_machine());
  if (links + results <= free) {
    return static_cast<int>(std::clamp<double>((free - results) / std::max(links, 1.0), 1, threads));
  }
  throw InputError(fmt::format(
      "not enough memory: even on one thread, this run needs about {}, and {} is free; allow it more, or use {}",
      size_text(links + results), size_text(free),
      results > links ? fmt::format("fewer curves or SNR points, whose results take {}", size_text(results))
                      : "fewer antennas, PRBs or users"));
}

int threads_that_start(int threads) {
  const double free = free_address_space();
  if (std::isinf(free)) return threads;
  mallopt(M_ARENA_MAX, 1);  // or each thread reserves 64 MiB for its allocations
  return static_cast<int>(std::clamp<double>(free / 16 / kStackBytes, 1, threads));
}

}  // namespace pucchsim
