// Times are in useful symbol lengths and frequencies in subcarriers. In the window that opens at w, a ray with gain g,
// delay d and shift v shows a symbol whose own window opens at w' as
//     g exp(j 2 pi v (w + u)) sum_k X(k) exp(j 2 pi k (w + u - w' - d)),
// for those u of [0, 1) at which the delayed symbol, prefix included, is on the air. Nothing is rounded to samples.
#include <map>

#include "channels/demodulator.h"
#include "channels/propagation.h"

namespace pucchsim {
namespace {

/// The part of a window, from 0 to 1, that a delayed symbol covers.
struct Gate {
  TimeLanes from{};
  TimeLanes to = all_lanes(1.0);
};

class TimeDomain : public Propagation {
 public:
  TimeDomain(const Fading& fading, const Allocation& sent, const Allocation& observed, int antennas)
      : observed_(observed),
        delays_(fading.delays()),
        shifts_(fading.shifts()),
        windows_(antennas, Demodulator(sent.subcarriers, observed.subcarriers)),
        rays_(antennas, shifts_.size(), delays_.size()),
        line_harmonics_(1, shifts_.size(), sent.subcarriers + observed.subcarriers - 1),
        harmonics_(line_harmonics_.subcarriers()),
        ones_(harmonics_.size(), broadcast(1)),
        edge_(harmonics_.size()),
        reciprocals_(harmonics_.size()),
        timing_phases_(sent.subcarriers),
        path_(sent.subcarriers),
        spectrum_(sent.subcarriers),
        open_gains_(delays_.size()),
        is_open_(delays_.size()) {
    for (const Allocation::Symbol& symbol : sent.symbols) {
      const int first = sent.carrier.from_centre(symbol.first_subcarrier);
      steering_.try_emplace(symbol.first_subcarrier, sent.subcarriers, delays_.size(),
                            [&](int k, int path) { return phasor(-(first + k) * delays_[path]); });
    }
  }

  void propagate(Fading& fading, std::span<const SentSymbol> symbols, const IntLanes& slots, Grid& received,
                 Grid* response) override {
    fading.rays(rays_);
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
        add_symbol(symbol, m, arrival(symbol.time), arrival(symbol.time + 1), age == 0 ? response : nullptr);
      }
      for (int a = 0; a < received.layers(); ++a) windows_[a].finish(received.at(a, m));
    }
  }

 private:
  void add_symbol(const SentSymbol& symbol, int m, const TimeLanes& start, const TimeLanes& end, Grid* response) {
    const Coefficients& steering = steering_.at(symbol.first_subcarrier);
    const int last = observed_.subcarriers - 1;
    const int first_harmonic = symbol.first_subcarrier - observed_.symbols[m].first_subcarrier - last;
    const double opening = observed_.carrier.window_start(observed_.symbols[m].time);
    const auto deliver = [&](int a, ConstRows harmonics) {
      windows_[a].add(spectrum_, harmonics);
      if (response != nullptr) simd::scale_add(path_, harmonics[last], response->at(a, m));
    };
    advance(ConstRows(ones_).first(path_.size()), each_lane([&](int i) { return 1 - end[i]; }),
            observed_.carrier.from_centre(symbol.first_subcarrier), timing_phases_);

    // A path that covers a part of the window has a gate of its own; its lines are summed first.
    const auto [first_start, last_start] = std::ranges::minmax(start);
    const auto [first_end, last_end] = std::ranges::minmax(end);
    for (size_t path = 0; path < delays_.size(); ++path) {
      is_open_[path] = last_start + delays_[path] <= 0 && first_end + delays_[path] >= 1;
      if (is_open_[path] || first_start + delays_[path] >= 1 || last_end + delays_[path] <= 0) continue;
      const Gate gate = {each_lane([&](int i) { return std::clamp(start[i] + delays_[path], 0.0, 1.0); }),
                         each_lane([&](int i) { return std::clamp(end[i] + delays_[path], 0.0, 1.0); })};
      if (gate.from == gate.to) continue;
      gate_lines(gate, first_harmonic, opening);
      for (size_t k = 0; k < path_.size(); ++k) path_[k] = broadcast(steering(k, path));
      delay_symbol(symbol);
      for (int a = 0; a < rays_.layers(); ++a) {
        clear(harmonics_);
        for (int line = 0; line < rays_.symbols(); ++line) {
          simd::scale_add(line_harmonics_.at(0, line), rays_.at(a, line)[path], harmonics_);
        }
        deliver(a, harmonics_);
      }
    }

    // The paths that cover all of it share their gate, so they are summed first.
    if (std::ranges::count(is_open_, true) == 0) return;
    gate_lines(Gate(), first_harmonic, opening);
    for (int a = 0; a < rays_.layers(); ++a) {
      for (int line = 0; line < rays_.symbols(); ++line) {
        const ConstRows gains = rays_.at(a, line);
        for (size_t path = 0; path < gains.size(); ++path)
          open_gains_[path] = is_open_[path] ? gains[path] : ComplexLanes{};
        simd::matrix_product(steering, open_gains_, path_);
        delay_symbol(symbol);
        deliver(a, line_harmonics_.at(0, line));
      }
    }
  }

  /// Adds the timing offset to the response in path_, and passes the symbol through it.
  void delay_symbol(const SentSymbol& symbol) {
    simd::multiply(path_, timing_phases_, path_);
    simd::multiply(path_, symbol.values, spectrum_);
  }

  /// For each line, the integral over the gate of exp(j 2 pi (v opening + f u)) du, with f = v + each harmonic.
  void gate_lines(const Gate& gate, int first_harmonic, double opening) {
    for (size_t line = 0; line < shifts_.size(); ++line) {
      const Rows out = line_harmonics_.at(0, line);
      const double lowest = first_harmonic + shifts_[line];
      const int nearest_zero = static_cast<int>(std::lround(-lowest));
      for (int j = 0; j < out.size(); ++j) reciprocals_[j] = j == nearest_zero ? 0 : 1 / (2 * kPi * (lowest + j));
      advance(ones_, gate.to, lowest, out);
      advance(ones_, gate.from, lowest, edge_);
      simd::add_weighted(out, -1, edge_, out);
      simd::weigh(out, reciprocals_, out);
      const Complex phase = phasor(shifts_[line] * opening);
      simd::scale(out, broadcast(phase * Complex(0, -1)), out);
      if (nearest_zero < 0 || nearest_zero >= out.size()) continue;

      // Near f = 0 that difference of two phasors would cancel, so it is written as a sinc.
      const double f = lowest + nearest_zero;
      const TimeLanes length = each_lane([&](int i) { return gate.to[i] - gate.from[i]; });
      const RealLanes amplitude = std::abs(f) < 1e-9 ? each_lane([&](int i) { return static_cast<float>(length[i]); })
                                                     : rotation(length, f / 2).im * static_cast<float>(1 / (kPi * f));
      const TimeLanes middle = each_lane([&](int i) { return gate.from[i] + length[i] / 2; });
      out[nearest_zero] = rotation(middle, f) * broadcast(phase) * amplitude;
    }
  }

  Allocation observed_;
  std::vector<double> delays_;
  std::vector<double> shifts_;
  std::map<int, Coefficients> steering_;  ///< subcarriers x paths, by first subcarrier
  std::vector<Demodulator> windows_;      ///< by antenna

  Grid rays_;
  Grid line_harmonics_;
  RowBuffer harmonics_;
  RowBuffer ones_;
  RowBuffer edge_;
  std::vector<float> reciprocals_;
  RowBuffer timing_phases_;
  RowBuffer path_;
  RowBuffer spectrum_;
  RowBuffer open_gains_;
  std::vector<bool> is_open_;
};

}  // namespace

std::unique_ptr<Propagation> time_domain(const Fading& fading, const Allocation& sent, const Allocation& observed,
                                         int antennas) {
  return std::make_unique<TimeDomain>(fading, sent, observed, antennas);
}

}  // namespace pucchsim
