// A user whose resources and sequence are known is projected out of the grid, y' = (I - Q Q^H) y, and so leaves the
// correlations and the noise estimate alike (Scharf and Friedlander, "Matched subspace detectors", 1994).
//
// Q has a vector for each part of that user's signal that has one unknown gain: its DMRS and its data in each window.
// Where its waveform or its delay is unknown, the one is taken that explains the most energy together with one of our
// own waveforms. Our references are then scaled up by what the projection has taken from them.
#include "receivers/combining/suppression.h"

#include "dsp/delay.h"
#include "receivers/combining/subspace.h"
#include "receivers/detectors/correlator.h"

namespace pucchsim {
namespace suppression {
namespace {

/// Symbols of one of our windows on which a user has one gain.
struct Part {
  int window = 0;
  std::vector<std::pair<int, int>> symbols;  ///< ours, counted from the start of the window, and the user's
};

std::vector<Part> parts_of(const Allocation& theirs, const Allocation& ours) {
  std::vector<Part> parts;
  for (int window = 0; window < ours.windows.size(); ++window) {
    for (const auto [first, count] : theirs.windows) {
      for (const bool modulated : {false, true}) {
        Part part{window};
        for (int m = first; m < first + count; ++m) {
          const int l = ours.symbol_at(theirs.symbols[m].time) - ours.windows[window].first;
          if (l < 0 || l >= ours.windows[window].count || theirs.symbols[m].is_modulated() != modulated) continue;
          if (ours.symbols[ours.windows[window].first + l].first_subcarrier != theirs.symbols[m].first_subcarrier)
            continue;
          part.symbols.emplace_back(l, m);
        }
        if (!part.symbols.empty()) parts.push_back(part);
      }
    }
  }
  return parts;
}

/// A user of this cell is looked for where the wanted one is, and all over the prefix if it is off time. Another cell
/// may have any delay, which covers its cyclic shifts too.
std::vector<double> delays_of(const KnownUser& user, const ReceiverConfig& config) {
  if (user.same_cell) {
    const SearchWindow own = delay_window_us(config);
    std::vector<double> delays = search_delays(own, config.allocation);
    const double prefix_us = 1e6 * config.allocation.carrier.prefix_s();
    for (const double delay : search_delays({-prefix_us / 4, prefix_us}, config.allocation)) {
      const double delay_us = delay / kPrefixShare * prefix_us;
      if (user.is_off_time && (delay_us < own.from || delay_us > own.to)) delays.push_back(delay);
    }
    return delays;
  }
  std::vector<double> delays(8 * config.allocation.subcarriers);
  for (size_t n = 0; n < delays.size(); ++n) delays[n] = static_cast<double>(n) / delays.size();
  return delays;
}

/// Another cell also gets a vector for its channel's slope over the subcarriers. In this cell, that would take from the
/// users on the neighbouring cyclic shifts.
int vectors_per_part(const KnownUser& user) {
  return user.same_cell ? 1 : 2;
}

struct Other {
  KnownUser user;
  std::vector<Part> parts;
  int waveforms = 1;
  std::vector<double> delays;
  size_t expected_delays = 0;  ///< the first so many. The others must explain more than noise would
  Coefficients filters;        ///< delays x subcarriers

  const Grid* references = nullptr;
  Grid weights;    ///< [own waveform][waveform and part][delay]: 1 / its energy outside that own waveform
  Grid penalties;  ///< [own waveform][waveform][delay]: on the energy that is left, for a delay that is not expected
  IntLanes waveform{};
  TimeLanes delay{};

  bool has_choice() const { return waveforms * delays.size() > 1; }
};

class SuppressingReceiver : public Receiver {
 public:
  SuppressingReceiver(const ReceiverConfig& config, std::vector<Other> others, std::unique_ptr<Receiver> inner)
      : Receiver(config),
        inner_(std::move(inner)),
        allocation_(config.allocation),
        own_parts_(parts_of(allocation_, allocation_)),
        antennas_(config.antennas),
        others_(std::move(others)),
        row_(allocation_.subcarriers) {
    for (const Allocation::Span& window : allocation_.windows)
      spaces_.emplace_back(window.count * allocation_.subcarriers);
    own_spaces_.assign(config.codebook.waveforms(), spaces_);
    for (int k = 0; k < allocation_.subcarriers; ++k) slope_.push_back(k - (allocation_.subcarriers - 1) / 2.F);
    const auto first_choice =
        std::stable_partition(others_.begin(), others_.end(), [](auto& o) { return !o.has_choice(); });
    choosing_ = {first_choice, others_.end()};
    for (Other& other : choosing_) {
      other.weights = Grid(own_spaces_.size(), other.waveforms * other.parts.size(), other.delays.size());
      other.penalties = Grid(own_spaces_.size(), other.waveforms, other.delays.size());
    }
    // A delay that may be any is chosen once more, when the rest no longer disturb it.
    chooses_twice_ = choosing_.size() > 1 &&
                     std::ranges::any_of(choosing_, [](auto& o) { return !o.user.same_cell || o.user.is_off_time; });
  }

  void prepare(const References& known) override {
    for (Other& other : others_) other.references = known.of_senders[other.user.sender];
    const Grid& references = known.own;
    references_ = &references;
    for (Subspace& space : spaces_) space.truncate(0);
    for (const Other& other : std::span(others_).first(others_.size() - choosing_.size())) add_to_spaces(other);
    certain_ = sizes();
    if (choosing_.empty()) return prepare_inner();
    for (int w = 0; w < references.planes(); ++w) {
      for (Subspace& space : own_spaces_[w]) space.truncate(0);
      for (const Part& part : own_parts_) own_spaces_[w][part.window].add(spread(part, references, all_lanes(w)));
      for (Other& other : choosing_) weigh_choices(w, other);
    }
  }

  const Decision& receive(const Observation& observation) override { return inner_->receive(suppressed(observation)); }

 private:
  Elements window_of(Grid& grid, int plane, int window) const {
    return grid.at(plane, allocation_.windows[window].first, allocation_.windows[window].count);
  }

  std::vector<int> sizes() const {
    std::vector<int> counts(spaces_.size());
    std::ranges::transform(spaces_, counts.begin(), &Subspace::size);
    return counts;
  }

  void remove(const std::vector<Subspace>& spaces, Grid& grid, const std::vector<int>& from = {}) const {
    for (int window = 0; window < spaces.size(); ++window) {
      for (int a = 0; a < grid.planes(); ++a)
        spaces[window].remove_from(window_of(grid, a, window), from.empty() ? 0 : from[window]);
    }
  }

  /// Each trial's waveform on the symbols of a part, and zeros on the rest of the window. Valid until the next call.
  Elements spread(const Part& part, const Grid& references, const IntLanes& waveforms) {
    vector_.assign(allocation_.windows[part.window].count * row_.size(), {});
    for (const auto& [l, m] : part.symbols)
      select_planes(references, waveforms, m, Elements(vector_).subspan(l * row_.size(), row_.size()));
    return vector_;
  }

  void add_to_spaces(const Other& other) {
    const TimeLanes lead = each_lane([&](int i) { return -other.delay[i]; });
    for (const Part& part : other.parts) {
      const Elements vector = spread(part, *other.references, other.waveform);
      for (int order = 0; order < vectors_per_part(other.user); ++order) {
        for (const auto& [l, m] : part.symbols) {
          const Elements row = vector.subspan(l * row_.size(), row_.size());
          order == 0 ? advance(row, lead, 0, row) : simd::weigh(row, slope_, row);
        }
        spaces_[part.window].add(vector);
      }
    }
  }

  /// Adds to `energies`, for each delay, |correlation|^2 of one window with a part of a waveform.
  void add_energies(const Other& other, int waveform, const Part& part, ConstElements window, Elements energies) {
    clear(row_);
    for (const auto& [l, m] : part.symbols) {
      simd::conj_multiply_add(other.references->at(waveform, m), window.subspan(l * row_.size()), row_);
    }
    filtered_.resize(other.delays.size());
    simd::matrix_product(other.filters, row_, filtered_);
    simd::conj_multiply_add(filtered_, filtered_, energies);
  }

  // A delay near our own cyclic shift explains the same energy only with larger gains, which are less likely. Without
  // that penalty noise would often choose it, and the projection would then take much of our signal.
  PUCCHSIM_WIDE void weigh_choices(int own, Other& other) {
    constexpr float kLeastShare = 0.05F;
    constexpr float kOffTimeEnergy = 4;  // over the noise power
    constexpr float kEnergyOfGain = 2;   // likewise, for each gain whose power has to double
    const float per_element = 1.F / (allocation_.elements() * antennas_);
    std::ranges::fill(other.penalties.plane(own), broadcast(1 + kOffTimeEnergy * per_element));
    for (int n = 0; n < other.weights.symbols(); ++n) {
      const int waveform = n / other.parts.size();
      const Part& part = other.parts[n % other.parts.size()];
      const Subspace& space = own_spaces_[own][part.window];
      const Elements weights = other.weights.at(own, n);
      clear(weights);
      for (int index = 0; index < space.size(); ++index) add_energies(other, waveform, part, space[index], weights);
      const RealLanes whole = simd::energy(spread(part, *other.references, all_lanes(waveform))) * (1.F / row_.size());
      for (ComplexLanes& shared : weights) shared = {1.F / at_least(whole - shared.re, whole * kLeastShare), {}};
      const Elements penalties = other.penalties.at(own, waveform);
      for (size_t d = other.expected_delays; d < weights.size(); ++d)
        penalties[d].re = penalties[d].re + (weights[d].re * whole + -1.F) * (kEnergyOfGain * antennas_ * per_element);
    }
  }

  /// From cleaned_, which is free of the users that were chosen before.
  PUCCHSIM_WIDE void choose(Other& other) {
    const size_t delays = other.delays.size();
    scores_.resize(own_spaces_.size() * other.waveforms * delays);
    candidates_.clear();
    for (int own = 0; own < own_spaces_.size(); ++own) {
      without_own_ = cleaned_;
      remove(own_spaces_[own], without_own_);
      const ComplexLanes unexplained = {simd::energy(without_own_.all()) * -1.F, {}};
      for (int waveform = 0; waveform < other.waveforms; ++waveform) {
        const Elements scores = Elements(scores_).subspan(candidates_.size(), delays);
        std::ranges::fill(scores, unexplained);
        for (int p = 0; p < other.parts.size(); ++p) {
          energies_.assign(delays, {});
          for (int a = 0; a < cleaned_.planes(); ++a) {
            add_energies(other, waveform, other.parts[p], window_of(without_own_, a, other.parts[p].window), energies_);
          }
          simd::multiply_add(energies_, other.weights.at(own, waveform * other.parts.size() + p), scores);
        }
        const Elements unexpected = scores.subspan(other.expected_delays);
        simd::multiply(unexpected, other.penalties.at(own, waveform).subspan(other.expected_delays), unexpected);
        for (uint32_t r = 0; r < delays; ++r) {
          candidates_.push_back(
              {static_cast<int>(candidates_.size()), 0, static_cast<uint32_t>(waveform * delays + r)});
        }
      }
    }
    const WordLanes best = simd::best_of(candidates_, scores_, scores_).label;
    other.waveform = each_lane([&](int i) { return static_cast<int32_t>(best[i] / delays); });
    other.delay = each_lane([&](int i) { return other.delays[best[i] % delays]; });
  }

  /// Makes cleaned_ the grid without the users that need no choice, and without those `chosen` but one.
  void clean(const Grid& received, std::span<const Other> chosen, const Other* except = nullptr) {
    for (size_t window = 0; window < spaces_.size(); ++window) spaces_[window].truncate(certain_[window]);
    for (const Other& other : chosen) {
      if (&other != except) add_to_spaces(other);
    }
    cleaned_ = received;
    remove(spaces_, cleaned_);
  }

  Observation suppressed(Observation observation) {
    clean(*observation.grid, {});
    for (Other& other : choosing_) {
      choose(other);
      const std::vector<int> before = sizes();
      add_to_spaces(other);
      remove(spaces_, cleaned_, before);
    }
    if (chooses_twice_) {
      for (Other& other : choosing_) {
        clean(*observation.grid, choosing_, &other);
        choose(other);
      }
      clean(*observation.grid, choosing_);
    }
    if (!choosing_.empty()) prepare_inner();
    observation.grid = &cleaned_;
    return observation;
  }

  void prepare_inner() {
    constexpr float kLeastShare = 0.1F;
    scaled_ = *references_;
    for (int window = 0; window < spaces_.size(); ++window) {
      for (int w = 0; w < scaled_.planes(); ++w) {
        const Elements reference = window_of(scaled_, w, window);
        const RealLanes kept = spaces_[window].energy_of(reference) / simd::energy(reference) * -1.F + 1.F;
        simd::scale(reference, {1.F / square_root(at_least(kept, kLeastShare)), {}}, reference);
      }
    }
    inner_->prepare({scaled_});
  }

  std::unique_ptr<Receiver> inner_;
  Allocation allocation_;
  std::vector<Part> own_parts_;
  int antennas_;
  std::vector<Other> others_;
  std::span<Other> choosing_;  ///< the last of others_: those with a choice
  bool chooses_twice_ = false;
  std::vector<float> slope_;

  const Grid* references_ = nullptr;
  std::vector<Subspace> spaces_;                   ///< Q, by window
  std::vector<int> certain_;                       ///< how many of its vectors are of users without a choice
  std::vector<std::vector<Subspace>> own_spaces_;  ///< by our waveform and window
  Grid cleaned_;
  Grid without_own_;
  Grid scaled_;
  ElementBuffer row_;
  ElementBuffer vector_;
  ElementBuffer filtered_;
  ElementBuffer energies_;
  ElementBuffer scores_;
  std::vector<simd::Candidate> candidates_;
};

}  // namespace
}  // namespace suppression

std::unique_ptr<Receiver> with_suppression(const ReceiverConfig& config, std::unique_ptr<Receiver> receiver) {
  using namespace suppression;
  std::vector<Other> others;
  for (const KnownUser& user : config.known) {
    if (config.codebook.empty()) break;  // see own_elements.h
    Other other{user, parts_of(user.allocation, config.allocation),
                !user.same_cell && user.codebook.shifts_flat_sequence ? 1 : user.codebook.waveforms(),
                delays_of(user, config)};
    other.expected_delays =
        user.same_cell ? search_delays(delay_window_us(config), config.allocation).size() : other.delays.size();
    other.filters = Coefficients(FilterBank::searched(other.delays, config.allocation.subcarriers).matrix());
    other.delay = all_lanes(other.delays.front());
    if (!other.parts.empty()) others.push_back(std::move(other));
  }
  if (others.empty()) return receiver;
  return std::make_unique<SuppressingReceiver>(config, std::move(others), std::move(receiver));
}

int free_dimensions(const ReceiverConfig& config) {
  using namespace suppression;
  if (config.codebook.empty()) return config.allocation.data_symbol_count();
  int free = config.allocation.elements() - static_cast<int>(parts_of(config.allocation, config.allocation).size());
  for (const KnownUser& user : config.known) {
    free -= vectors_per_part(user) * static_cast<int>(parts_of(user.allocation, config.allocation).size());
  }
  return free;
}

}  // namespace pucchsim
