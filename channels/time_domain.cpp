// Times are in useful symbol lengths and frequencies in subcarriers. In the FFT window that opens at w, a ray with gain
// g, delay d and shift v shows a symbol that ends e after w as
//     g exp(j 2 pi v (w + u)) sum_k X(k) exp(j 2 pi k (u + 1 - e - d)),
// for those u of [0, 1) at which the delayed symbol, prefix included, is on the air: from `from` to `to`. Nothing is
// rounded to samples. Subcarrier k then leaves on subcarrier q, with n = k - q,
//     g exp(j 2 pi v w) X(k) exp(j 2 pi k (1 - e - d)) [exp(j 2 pi (n + v) u)] from..to / (j 2 pi (n + v)).
// Whole subcarriers of v only move q, so |v| <= 1/2. Then all rays can be summed before the sum over k:
// - For n = 0, that is a gain on each subcarrier: the integral of each path's gain.
// - Otherwise 1 / (n + v) is a series in v, whose terms are the Sidelobes. At walking or driving speeds, one is enough.
//   Term m takes each path's sum of g v^m exp(j 2 pi v u) at the limits, which is a polynomial in u.
// - A limit at an end of the window has the same phase for all k and q.
// - A limit at the edge between two symbols moves with the delay, which then drops out of the phase of k and stands in
//   that of q. So all paths and antennas share the sum over k. Only paths outside the prefix have such a limit.
#include <map>
#include <numeric>
#include <utility>

#include "channels/propagation.h"
#include "channels/sidelobes.h"

namespace pucchsim {
namespace {

/// The Doppler lines whose shifts round to the same number of subcarriers.
struct LineGroup {
  int shift = 0;
  int terms = 1;
  std::vector<Coefficients> moments;  ///< by window: what takes the lines' gains to those of simd::WindowPaths
};

/// The series leaves out v^terms of each sidelobe. Over an even spectrum, the first term errs as often up as down, and
/// so the power is wrong only by 3 v^2. Either way, that stays under 0.005 dB.
int series_terms(const std::vector<double>& shifts) {
  const double largest = std::max(std::ranges::max(shifts), -std::ranges::min(shifts));
  constexpr double kError = 5e-4;
  if (largest <= 0.015 && std::abs(std::accumulate(shifts.begin(), shifts.end(), 0.0)) <= kError) return 1;
  return static_cast<int>(std::ceil(std::log(kError) / std::log(largest)));
}

std::vector<LineGroup> line_groups(const std::vector<double>& shifts, const Allocation& observed) {
  std::map<int, std::vector<double>> fractions;
  for (const double v : shifts) fractions[std::lround(v)].push_back(v - std::round(v));
  std::vector<LineGroup> groups;
  for (const auto& [shift, of_group] : fractions) {
    LineGroup& group = groups.emplace_back(LineGroup{shift, series_terms(of_group)});
    for (const Allocation::Symbol& window : observed.symbols) {
      group.moments.emplace_back(group.terms + 1, shifts.size(), [&](int power, int line) {
        const double v = shifts[line] - group.shift;
        if (std::lround(shifts[line]) != group.shift) return Complex();
        return std::pow(v, power) * phasor(shifts[line] * observed.carrier.window_start(window.time) + v / 2);
      });
    }
  }
  return groups;
}

/// When a symbol starts at the receiver, from the opening of the window and without the paths' delays.
struct Edge {
  TimeLanes time;
  RealLanes rounded;
  float earliest = 0;
  float latest = 0;
  const SentSymbol* symbol = nullptr;  ///< that starts there, if any
};

/// Of the paths in the order of their delays.
struct PathRange {
  size_t first = 0;
  size_t count = 0;
};

class TimeDomain : public Propagation {
 public:
  TimeDomain(const Fading& fading, const Allocation& sent, const Allocation& observed, int antennas)
      : observed_(observed),
        groups_(line_groups(fading.shifts(), observed)),
        order_(fading.delays().size()),
        rays_(antennas, fading.shifts().size(), order_.size()),
        unordered_(order_.size()),
        timing_phases_(sent.subcarriers),
        spectrum_(timing_phases_),
        own_gains_(timing_phases_),
        edge_phases_(observed.subcarriers),
        integrals_(order_.size()) {
    std::iota(order_.begin(), order_.end(), 0);
    std::ranges::stable_sort(order_, {}, [&](int path) { return fading.delays()[path]; });
    for (const int path : order_) rounded_delays_.push_back(delays_.emplace_back(fading.delays()[path]));
    const int terms = std::ranges::max_element(groups_, {}, &LineGroup::terms)->terms;
    moments_ = Grid(antennas, terms + 1, order_.size());
    at_ends_ = Grid(antennas, terms, sent.subcarriers);
    from_edge_ = Grid(1, terms, observed.subcarriers);
    gains_ = Grid(1, terms, order_.size());
  }

  void propagate(Fading& fading, std::span<const SentSymbol> symbols, const IntLanes& slots, const Grid* before,
                 Grid& received, Grid* response) override {
    draw_rays(fading);
    start_from(before, received);
    if (response != nullptr) clear(response->all());
    for (int l = 0; l < observed_.symbol_count(); ++l) {
      place_edges(fading.timing(), symbols, slots, observed_.symbols[l].time);
      for (const LineGroup& group : groups_) {
        for (int a = 0; a < rays_.planes(); ++a)
          simd::matrix_product(group.moments[l], rays_.plane(a), moments_.plane(a));
        const Window window{received, l, observed_.symbols[l].first_subcarrier - group.shift, group};
        for (size_t e = 1; e < edges_.size(); ++e) {
          const SentSymbol* symbol = edges_[e - 1].symbol;
          if (symbol == nullptr) continue;
          add_symbol(edges_[e - 1], edges_[e], window, symbol->time == observed_.symbols[l].time ? response : nullptr);
          if (!shares_subcarriers(edges_[e].symbol, symbol)) spread_ends(*symbol, window);
        }
        for (size_t e = 1; e + 1 < edges_.size(); ++e) add_edge(edges_[e - 1].symbol, edges_[e], edges_[e + 1], window);
      }
    }
  }

 private:
  /// One FFT window, as one group of lines meets it.
  struct Window {
    Grid& received;
    int symbol;
    int first_subcarrier;
    const LineGroup& lines;
  };

  static bool shares_subcarriers(const SentSymbol* a, const SentSymbol* b) {
    return a != nullptr && b != nullptr && a->first_subcarrier == b->first_subcarrier;
  }

  void draw_rays(Fading& fading) {
    if (std::ranges::is_sorted(order_)) return fading.rays(rays_);
    clear(rays_.all());  // the LOS ray's line and path have gaps, which were moved
    fading.rays(rays_);
    for (int a = 0; a < rays_.planes(); ++a) {
      for (int line = 0; line < rays_.symbols(); ++line) {
        const Elements rays = rays_.at(a, line);
        copy(rays, unordered_);
        for (size_t p = 0; p < order_.size(); ++p) rays[p] = unordered_[order_[p]];
      }
    }
  }

  /// From the last edge that all paths bring before the window of symbol `now`, to the first that all bring after it.
  PUCCHSIM_WIDE void place_edges(const TimeLanes& timing, std::span<const SentSymbol> symbols, const IntLanes& slots,
                                 int now) {
    const Carrier& carrier = observed_.carrier;
    const auto edge_at = [&](int time) {
      const auto start = [&](int slot) {
        return carrier.symbol_start(kSymbolsPerSlot * slot + time) - carrier.window_start(kSymbolsPerSlot * slot + now);
      };
      // From 60 kHz on, the prefix lengths depend on the slot.
      const double usual = start(0);
      Edge edge{carrier.scs_khz < 60 ? each_lane([&](int i) { return usual + timing[i]; })
                                     : each_lane([&](int i) { return start(slots[i]) + timing[i]; })};
      edge.rounded = each_lane([&](int i) -> float { return edge.time[i]; });
      edge.earliest = std::ranges::min(edge.rounded);
      edge.latest = std::ranges::max(edge.rounded);
      const auto symbol = std::ranges::find(symbols, time, &SentSymbol::time);
      if (symbol != symbols.end()) edge.symbol = &*symbol;
      return edge;
    };
    int first = now - static_cast<int>(timing[0] / (1 + kPrefixShare));
    edges_.assign(1, edge_at(first));
    while (edges_.front().latest + (rounded_delays_.back() - 0.5F) > -0.5F)
      edges_.insert(edges_.begin(), edge_at(--first));
    while (edges_.back().earliest + (rounded_delays_.front() - 0.5F) < 0.5F)
      edges_.push_back(edge_at(first + std::ssize(edges_)));
    edges_.back().symbol = nullptr;
  }

  /// The paths that bring something between two edges into the window, in any trial. It rounds as the kernels do.
  PathRange paths_between(const Edge& start, const Edge& end) const {
    const auto count = [&](auto holds) -> size_t {
      return std::ranges::partition_point(rounded_delays_, holds) - rounded_delays_.begin();
    };
    const size_t first = count([&](float delay) { return end.latest + (delay - 0.5F) <= -0.5F; });
    const size_t last = count([&](float delay) { return start.earliest + (delay - 0.5F) < 0.5F; });
    return {first, std::max(first, last) - first};
  }

  simd::WindowPaths paths_of(int antenna, PathRange range, const Window& window) const {
    return {std::span(rounded_delays_).subspan(range.first, range.count), &moments_.plane(antenna)[range.first],
            delays_.size(), window.lines.terms};
  }

  /// Adds the symbol's gain on each subcarrier, and keeps what it has at the ends of the window for spread_ends().
  void add_symbol(const Edge& start, const Edge& end, const Window& window, Grid* response) {
    const SentSymbol& symbol = *start.symbol;
    const PathRange range = paths_between(start, end);
    if (range.count == 0) return;
    const int width = std::ssize(spectrum_);
    phase_ramp(each_lane([&](int i) { return 1 - end.time[i]; }),
               observed_.carrier.from_centre(symbol.first_subcarrier), timing_phases_);
    simd::multiply(symbol.values, timing_phases_, spectrum_);
    const Coefficients& steered = steering(symbol.first_subcarrier, width);
    const int distance = symbol.first_subcarrier - window.first_subcarrier;
    for (int a = 0; a < rays_.planes(); ++a) {
      const simd::WindowPaths paths = paths_of(a, range, window);
      simd::gate_gains(paths, start.rounded, end.rounded, integrals_, gains_.all());
      for (int m = 0; m < paths.terms; ++m) add_paths(spectrum_, steered, range, gains_.at(0, m), at_ends_.at(a, m));
      const Elements out = window.received.at(a, window.symbol);
      if (response != nullptr && distance == 0) {
        clear(own_gains_);
        add_paths(timing_phases_, steered, range, integrals_, own_gains_);
        simd::multiply_add(symbol.values, own_gains_, out);
        simd::add_weighted(own_gains_, 1, response->at(a, window.symbol), response->at(a, window.symbol));
        continue;
      }
      add_overlap(distance, steered, range, out);
      if (response == nullptr) continue;
      gains_to_itself(paths, start, end, distance);
      add_paths(timing_phases_, steered, range, integrals_, response->at(a, window.symbol));
    }
    has_ends_ = true;
  }

  /// Subcarrier k arrives on k + distance, if the window has that.
  void add_overlap(int distance, const Coefficients& steered, PathRange range, Elements out) {
    const int first = std::max(-distance, 0);
    const int end = std::min<int>(std::ssize(spectrum_), std::ssize(out) - distance);
    if (end <= first) return;
    if (distance % kSubcarriersPerPrb == 0) {
      return simd::add_paths(ConstElements(spectrum_).subspan(first, end - first), &steered(first, range.first),
                             delays_.size(), ConstElements(integrals_).first(range.count),
                             out.subspan(first + distance));
    }
    clear(own_gains_);
    add_paths(spectrum_, steered, range, integrals_, own_gains_);
    const Elements overlap = out.subspan(first + distance, end - first);
    simd::add_weighted(overlap, 1, ConstElements(own_gains_).subspan(first), overlap);
  }

  /// Under a shift of whole subcarriers, it is a sidelobe that carries a subcarrier to itself. Replaces integrals_ by
  /// that, after gate_gains().
  void gains_to_itself(const simd::WindowPaths& paths, const Edge& start, const Edge& end, int shift) {
    clear(integrals_);
    const auto add_limit = [&](auto phase_of) {
      for (size_t p = 0; p < paths.delays.size(); ++p) {
        const ComplexLanes phase = phase_of(paths.delays[p]);
        for (int m = 0; m < paths.terms; ++m)
          simd::scale_add(gains_.at(0, m).subspan(p, 1), phase * sidelobe(m, shift), Elements(integrals_).subspan(p));
      }
    };
    add_limit([](float) { return broadcast(1); });
    for (const Edge* edge : {&start, &end}) {
      simd::edge_gains(paths, edge->rounded, gains_.all());
      add_limit([&](float delay) { return simd::phasors((edge->rounded + delay) * shift) * (edge == &end ? 1 : -1); });
    }
  }

  /// For all symbols since the last call, which lie on the subcarriers of this one.
  void spread_ends(const SentSymbol& symbol, const Window& window) {
    if (!std::exchange(has_ends_, false)) return;
    for (int a = 0; a < rays_.planes(); ++a) {
      for (int m = 0; m < window.lines.terms; ++m) {
        sidelobes(m, symbol, window).add(at_ends_.at(a, m), window.received.at(a, window.symbol));
        clear(at_ends_.at(a, m));
      }
    }
  }

  /// The step from the symbol `before` to the one that starts at `edge`.
  void add_edge(const SentSymbol* before, const Edge& edge, const Edge& next, const Window& window) {
    const SentSymbol* after = edge.symbol;
    const PathRange range = paths_between(edge, edge);
    if (range.count == 0 || (before == nullptr && after == nullptr)) return;
    const Carrier& carrier = observed_.carrier;
    const int terms = window.lines.terms;
    clear(from_edge_.at(0, 0, terms));
    const auto spread = [&](const SentSymbol& symbol, ConstElements spectrum) {
      for (int m = 0; m < terms; ++m) sidelobes(m, symbol, window).add(spectrum, from_edge_.at(0, m));
    };
    if (after != nullptr) {
      advance(after->values, each_lane([&](int i) { return edge.time[i] - next.time[i]; }),
              carrier.from_centre(after->first_subcarrier), spectrum_);
      if (shares_subcarriers(before, after)) {
        simd::add_weighted(std::exchange(before, nullptr)->values, -1, spectrum_, spectrum_);
      } else {
        simd::scale(spectrum_, broadcast(-1), spectrum_);
      }
      spread(*after, spectrum_);
    }
    if (before != nullptr) spread(*before, before->values);

    phase_ramp(each_lane([&](int i) { return -edge.time[i]; }), carrier.from_centre(window.first_subcarrier),
               edge_phases_);
    for (int m = 0; m < terms; ++m) simd::multiply(edge_phases_, from_edge_.at(0, m), from_edge_.at(0, m));
    const Coefficients& steered = steering(window.first_subcarrier, observed_.subcarriers);
    for (int a = 0; a < rays_.planes(); ++a) {
      simd::edge_gains(paths_of(a, range, window), edge.rounded, gains_.all());
      for (int m = 0; m < terms; ++m)
        add_paths(from_edge_.at(0, m), steered, range, gains_.at(0, m), window.received.at(a, window.symbol));
    }
  }

  static void add_paths(ConstElements in, const Coefficients& steered, PathRange range, ConstElements gains,
                        Elements out) {
    simd::add_paths(in, &steered(0, range.first), steered.columns(), gains.first(range.count), out);
  }

  /// exp(-j 2 pi k d): subcarriers x paths.
  const Coefficients& steering(int first_subcarrier, int count) {
    const int first = observed_.carrier.from_centre(first_subcarrier);
    const auto phase = [&](int k, int path) { return phasor(-(first + k) * delays_[path]); };
    return steering_.try_emplace({first, count}, count, delays_.size(), phase).first->second;
  }

  Sidelobes& sidelobes(int term, const SentSymbol& symbol, const Window& window) {
    const int distance = symbol.first_subcarrier - window.first_subcarrier;
    return sidelobes_.try_emplace({term, distance}, term, distance, spectrum_.size(), observed_.subcarriers)
        .first->second;
  }

  Allocation observed_;
  std::vector<LineGroup> groups_;
  std::vector<int> order_;  ///< the paths of Fading, by rising delay
  std::vector<double> delays_;
  std::vector<float> rounded_delays_;
  std::map<std::pair<int, int>, Coefficients> steering_;
  std::map<std::pair<int, int>, Sidelobes> sidelobes_;

  Grid rays_;
  ElementBuffer unordered_;
  Grid moments_;  ///< [antenna][power of v][path]
  std::vector<Edge> edges_;
  ElementBuffer timing_phases_;
  ElementBuffer spectrum_;
  ElementBuffer own_gains_;
  Grid at_ends_;  ///< [antenna][term][k]
  bool has_ends_ = false;
  ElementBuffer edge_phases_;
  Grid from_edge_;           ///< [term][q]
  ElementBuffer integrals_;  ///< by path
  Grid gains_;               ///< [term][path]
};

}  // namespace

std::unique_ptr<Propagation> time_domain(const Fading& fading, const Allocation& sent, const Allocation& observed,
                                         int antennas) {
  return std::make_unique<TimeDomain>(fading, sent, observed, antennas);
}

}  // namespace pucchsim
