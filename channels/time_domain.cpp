// Times are in useful symbol lengths and frequencies in subcarriers. In the window that opens at w, a ray with gain g,
// delay d and shift v shows a symbol that ends e after w as
//     g exp(j 2 pi v (w + u)) sum_k X(k) exp(j 2 pi k (u + 1 - e - d)),
// for those u of [0, 1) at which the delayed symbol, prefix included, is on the air: from `from` to `to`. Nothing is
// rounded to samples. Subcarrier k then leaves on subcarrier q, with f = k - q + v,
//     g exp(j 2 pi v w) X(k) exp(j 2 pi k (1 - e - d)) [exp(j 2 pi f to) - exp(j 2 pi f from)] / (j 2 pi f).
// Each limit is an end of the window or an edge of the symbol, and either way the paths can be summed before the sum
// over k:
// - At an end of the window, the phase of the limit is the same for all k and q.
// - An edge moves with the delay, which then drops out of the phase of k and stands in that of q.
// - Where f is nearest to 0, the difference would cancel, so that one term is integrated as a sinc.
#include <map>

#include "channels/demodulator.h"
#include "channels/gate.h"
#include "channels/propagation.h"

namespace pucchsim {
namespace {

/// The start or the end of a symbol, where that lies within the window for some path.
struct Edge {
  bool is_seen = false;
  RowBuffer spectrum;  ///< X(k), with the phase that it has there
  RowBuffer phases;    ///< exp(-j 2 pi q time), without the path's delay
  RowBuffer leaked;    ///< for one line: the sum over k, times those phases
  RowBuffer weights;   ///< of each path
};

class TimeDomain : public Propagation {
 public:
  TimeDomain(const Fading& fading, const Allocation& sent, const Allocation& observed, int antennas)
      : observed_(observed),
        delays_(fading.delays()),
        shifts_(fading.shifts()),
        windows_(antennas, Demodulator(sent.subcarriers, observed.subcarriers)),
        edge_window_(windows_.front()),
        rays_(antennas, shifts_.size(), delays_.size()),
        timing_phases_(sent.subcarriers),
        spectrum_(timing_phases_),
        work_(std::max(sent.subcarriers, observed.subcarriers)),
        end_weights_(delays_.size()),
        sinc_weights_(end_weights_),
        own_weights_(end_weights_),
        gains_(end_weights_) {
    for (Edge& edge : edges_)
      edge = {false, spectrum_, RowBuffer(observed.subcarriers), RowBuffer(observed.subcarriers), gains_};
  }

  void propagate(Fading& fading, std::span<const SentSymbol> symbols, const IntLanes& slots, const Grid* before,
                 Grid& received, Grid* response) override {
    fading.rays(rays_);
    start_from(before, received);
    if (response != nullptr) clear(response->all());
    const Carrier& carrier = observed_.carrier;
    const auto [earliest, latest] = std::ranges::minmax(fading.timing());
    const double longest = latest + std::ranges::max(delays_);
    for (int m = 0; m < observed_.symbol_count(); ++m) {
      const int now = observed_.symbols[m].time;
      for (const SentSymbol& symbol : symbols) {
        const int age = now - symbol.time;  // a symbol lasts longer than 1, so this bounds the search
        if (age > std::max(longest, 0.0) + 1 || age < std::min(earliest, 0.0) - 1) continue;
        // When the symbol starts and ends at the receiver, from the opening of the window. At 60 and 120 kHz, the
        // prefix lengths depend on the slot.
        const auto arrival = [&](int time) {
          return each_lane([&](int i) {
            const int slot_start = kSymbolsPerSlot * slots[i];
            return carrier.symbol_start(slot_start + time) - carrier.window_start(slot_start + now) +
                   fading.timing()[i];
          });
        };
        if (!place_symbol(symbol, m, arrival(symbol.time), arrival(symbol.time + 1))) continue;
        for (int line = 0; line < shifts_.size(); ++line)
          add_line(symbol, m, line, received, age == 0 ? response : nullptr);
      }
      for (int a = 0; a < received.layers(); ++a) windows_[a].finish(received.at(a, m));
    }
  }

 private:
  /// Sets what all lines share. False if no path brings the symbol into window m.
  PUCCHSIM_WIDE bool place_symbol(const SentSymbol& symbol, int m, const TimeLanes& start, const TimeLanes& end) {
    if (std::ranges::min(start) + std::ranges::min(delays_) >= 1 ||
        std::ranges::max(end) + std::ranges::max(delays_) <= 0)
      return false;
    const RealLanes starts = each_lane([&](int i) -> float { return start[i]; });
    const RealLanes ends = each_lane([&](int i) -> float { return end[i]; });
    gates_.clear();
    for (const float delay : delays_) gates_.emplace_back(starts + delay, ends + delay);
    const Carrier& carrier = observed_.carrier;
    const int first = carrier.from_centre(symbol.first_subcarrier);
    phase_ramp(each_lane([&](int i) { return 1 - end[i]; }), first, timing_phases_);
    simd::multiply(symbol.values, timing_phases_, spectrum_);

    const auto place = [&](Edge& edge, const TimeLanes& time, RealLanes Gate::*within) {
      edge.is_seen = std::ranges::any_of(gates_, [&](const Gate& gate) { return any_above(gate.*within, 0); });
      if (!edge.is_seen) return;
      advance(symbol.values, each_lane([&](int i) { return time[i] - end[i]; }), first, edge.spectrum);
      phase_ramp(each_lane([&](int i) { return -time[i]; }), carrier.from_centre(observed_.symbols[m].first_subcarrier),
                 edge.phases);
    };
    place(edges_[0], start, &Gate::starts_within);
    place(edges_[1], end, &Gate::ends_within);
    return true;
  }

  /// What each path's gain is multiplied by in each of the terms, for the shift v in the window that opens then.
  PUCCHSIM_WIDE void weigh_paths(double v, double opening) {
    const double nearest = v - std::round(v);
    const ComplexLanes phase = broadcast(phasor(v * opening));
    const ComplexLanes closing_phase = broadcast(phasor(v * (opening + 1)));
    std::array<ComplexLanes, 5> weights;
    auto& [at_ends, at_start, at_end, own, sinc] = weights;
    for (size_t path = 0; path < gates_.size(); ++path) {
      const Gate& gate = gates_[path];
      if (path == 0 || !gate.is_like(gates_[path - 1])) {
        const auto turned = [&](float f) {
          return std::pair(simd::phasors(gate.middle * f) * phase, simd::phasors(gate.length * (f / 2)));
        };
        const auto [centre, half] = turned(v);
        at_ends = closing_phase * gate.covers_close - phase * gate.covers_opening;
        at_start = centre * conj(half) * (gate.starts_within * -1.F);
        at_end = centre * half * gate.ends_within;
        own = gate.integral(v, centre, half);
        const auto [sinc_centre, sinc_half] = nearest == v ? std::pair(centre, half) : turned(nearest);
        sinc = gate.integral(nearest, sinc_centre, sinc_half);
      }
      end_weights_[path] = at_ends;
      edges_[0].weights[path] = at_start;
      edges_[1].weights[path] = at_end;
      own_weights_[path] = own;
      sinc_weights_[path] = sinc;
    }
  }

  void add_line(const SentSymbol& symbol, int m, int line, Grid& received, Grid* response) {
    const int width = static_cast<int>(spectrum_.size());
    const Allocation::Symbol& window = observed_.symbols[m];
    const int distance = symbol.first_subcarrier - window.first_subcarrier;
    const ConstRows leakage = leakage_of(distance, line);
    weigh_paths(shifts_[line], observed_.carrier.window_start(window.time));
    for (Edge& edge : edges_) {
      if (!edge.is_seen) continue;
      edge_window_.add(edge.spectrum, leakage);
      clear(edge.leaked);
      edge_window_.finish(edge.leaked);
      simd::multiply(edge.leaked, edge.phases, edge.leaked);
    }

    // The sinc carries subcarrier k to k + step, for `count` of them from `first` on.
    const int step = distance + static_cast<int>(std::lround(shifts_[line]));
    const int first = std::max(-step, 0);
    const int count = std::min(width, observed_.subcarriers - step) - first;
    const Coefficients& of_k = steering(symbol.first_subcarrier, width);
    const Coefficients& of_q = steering(window.first_subcarrier, observed_.subcarriers);
    for (int a = 0; a < rays_.layers(); ++a) {
      const auto summed = [&](const Coefficients& steered, ConstRows weights) {
        simd::multiply(weights, rays_.at(a, line), gains_);
        simd::matrix_product(steered, gains_, work_);
        return Rows(work_).first(steered.rows());
      };
      const Rows out = received.at(a, m);
      const Rows at_ends = summed(of_k, end_weights_);
      simd::multiply(spectrum_, at_ends, at_ends);
      windows_[a].add(at_ends, leakage);
      for (const Edge& edge : edges_) {
        if (edge.is_seen) simd::multiply_add(edge.leaked, summed(of_q, edge.weights), out);
      }
      if (count > 0) {
        simd::multiply_add(summed(of_k, sinc_weights_).subspan(first, count), ConstRows(spectrum_).subspan(first),
                           out.subspan(first + step));
      }
      if (response == nullptr) continue;
      if (step != 0) summed(of_k, own_weights_);  // else they are those of the sinc
      simd::multiply_add(timing_phases_, work_, response->at(a, m));
    }
  }

  /// exp(-j 2 pi k d): subcarriers x paths.
  const Coefficients& steering(int first_subcarrier, int count) {
    const int first = observed_.carrier.from_centre(first_subcarrier);
    const auto phase = [&](int k, int path) { return phasor(-(first + k) * delays_[path]); };
    return steering_.try_emplace({first, count}, count, delays_.size(), phase).first->second;
  }

  /// 1 / (j 2 pi f) without the term nearest to f = 0, for a symbol that lies `distance` subcarriers above the window.
  ConstRows leakage_of(int distance, int line) {
    RowBuffer& gain = leakages_[{distance, line}];
    if (!gain.empty()) return gain;
    for (int k_minus_q = 1 - observed_.subcarriers; k_minus_q < static_cast<int>(spectrum_.size()); ++k_minus_q) {
      const bool is_nearest = distance + k_minus_q == -std::lround(shifts_[line]);
      gain.push_back(broadcast(is_nearest ? 0 : 1.0 / Complex(0, 2 * kPi * (distance + k_minus_q + shifts_[line]))));
    }
    return gain = edge_window_.gain_of(std::move(gain));
  }

  Allocation observed_;
  std::vector<double> delays_;
  std::vector<double> shifts_;
  std::map<std::pair<int, int>, Coefficients> steering_;
  std::map<std::pair<int, int>, RowBuffer> leakages_;
  std::vector<Demodulator> windows_;  ///< by antenna
  Demodulator edge_window_;

  Grid rays_;
  std::vector<Gate> gates_;  ///< by path
  std::array<Edge, 2> edges_;
  RowBuffer timing_phases_;
  RowBuffer spectrum_;  ///< X(k) times those
  RowBuffer work_;
  // By path.
  RowBuffer end_weights_;
  RowBuffer sinc_weights_;
  RowBuffer own_weights_;  ///< from a subcarrier to itself
  RowBuffer gains_;
};

}  // namespace

std::unique_ptr<Propagation> time_domain(const Fading& fading, const Allocation& sent, const Allocation& observed,
                                         int antennas) {
  return std::make_unique<TimeDomain>(fading, sent, observed, antennas);
}

}  // namespace pucchsim
