#include "receivers/detectors/correlator.h"

#include <utility>

#include "dsp/signal_kernels.h"
#include "text/conflict.h"

namespace pucchsim {
namespace {

/// From the first to the last value, in steps of at most 1 / density.
std::vector<double> search_grid(double first, double width, double density) {
  const int steps = static_cast<int>(std::ceil(width * density));
  std::vector<double> values = {first};
  for (int step = 1; step <= steps; ++step) values.push_back(first + width * step / steps);
  return values;
}

ComplexMatrix for_each_shift(const ComplexMatrix& filters, const Codebook& codebook) {
  std::vector<int> shifts(codebook.waveforms());
  for (const Hypothesis& hypothesis : codebook.hypotheses) shifts[hypothesis.waveform] = hypothesis.cyclic_shift;
  return {codebook.waveforms() * filters.rows(), filters.columns(), [&](int row, int k) {
            return filters(row % filters.rows(), k) * phasor(-k * (shifts[row / filters.rows()] - shifts[0]) / 12.0);
          }};
}

}  // namespace

Correlator::Correlator(const ReceiverConfig& config, Groups groups, const FilterBank& filters,
                       std::vector<double> frequencies)
    : width_(config.allocation.subcarriers),
      frequencies_(std::move(frequencies)),
      choices_(filters.is_searched() ? filters.size() : 1),
      despread_(width_),
      power_(config.codebook.waveforms(), std::max<int>(frequencies_.size(), 1), filters.size()),
      cross_(power_) {
  const Allocation& allocation = config.allocation;
  plain_ = modulated_ = ElementBuffer(power_.plane(0).size());
  for (const Allocation::Span& group : groups) {
    if (!filters_.contains(group.count)) filters_[group.count] = filters.function(std::sqrt(group.count));
  }
  for (const bool modulated : {false, true}) {
    for (int g = 0; g < groups.size(); ++g) {
      Part& part = parts_.emplace_back(Part{groups[g].count, modulated});
      if (modulated && config.codebook.empty()) continue;
      for (int l = groups[g].first; l < groups[g].first + groups[g].count; ++l) {
        if (allocation.symbols[l].is_modulated() == modulated) part.symbols.push_back(l);
      }
      if (part.symbols.empty()) continue;
      part_weights_.insert(part_weights_.end(), config.antennas,
                           std::sqrt(1.0 * part.symbols.size() / groups[g].count));
      part.turns = Coefficients(frequencies_.size(), part.symbols.size(), [&](int f, int n) {
        return phasor(-frequencies_[f] * allocation.carrier.window_start(allocation.symbols[part.symbols[n]].time));
      });
    }
  }
  weighted_.resize(part_weights_.size());
  if (config.codebook.shifts_flat_sequence) shifted_filters_ = for_each_shift(filters.matrix(), config.codebook);

  const bool searches = power_.symbols() * choices_ > 1;
  for (const Hypothesis& hypothesis :
       config.codebook.empty() ? std::vector<Hypothesis>(1) : config.codebook.hypotheses) {
    for (int n = 0; n < power_.symbols() * choices_; ++n) {
      const int row = (hypothesis.waveform * power_.symbols() + n / choices_) * filters.size() + n % choices_;
      const uint32_t label = searches ? payloads_.size() : hypothesis.payload;
      candidates_.push_back({row, std::complex<float>(hypothesis.symbol), label});
      if (searches) payloads_.push_back(hypothesis.payload);
    }
  }
}

void Correlator::filter(ConstElements reference, ConstElements received, const Part& part, Elements out) {
  const FilterBank::Function& apply_filters = filters_.at(part.group_size);
  if (frequencies_.empty()) {
    simd::sum_despread(part.symbols, reference, received, despread_);
    return apply_filters(despread_, out);
  }
  by_symbol_.resize(part.symbols.size() * power_.subcarriers());
  for (size_t n = 0; n < part.symbols.size(); ++n) {
    const int first = part.symbols[n] * width_;
    simd::conj_multiply(reference.subspan(first, width_), received.subspan(first), despread_);
    apply_filters(despread_, Elements(by_symbol_).subspan(n * power_.subcarriers()));
  }
  simd::matrix_product(part.turns, by_symbol_, out);
}

Correlator::Match Correlator::best_match(const Grid& references, const Grid& received) {
  const size_t groups = parts_.size() / 2;
  clear(power_.all());
  clear(cross_.all());
  for (int waveform = 0; waveform < references.planes(); ++waveform) {
    const Elements power = power_.plane(waveform);
    const Elements cross = cross_.plane(waveform);
    for (int a = 0; a < received.planes(); ++a) {
      for (size_t g = 0; g < groups; ++g) {
        const auto add_part = [&](const Part& part, Elements out) {
          if (part.symbols.empty()) return false;
          filter(references.plane(waveform), received.plane(a), part, out);
          simd::conj_multiply_add(out, out, power);
          return true;
        };
        const bool has_plain = add_part(parts_[g], plain_);
        if (add_part(parts_[groups + g], modulated_) && has_plain) simd::conj_multiply_add(plain_, modulated_, cross);
      }
    }
  }
  return best_of_sums();
}

double peak_frequency(std::span<const double> frequencies, int best, const std::function<double(int)>& energy) {
  const int count = static_cast<int>(frequencies.size());
  if (count < 3) return frequencies[best];
  const int middle = std::clamp(best, 1, count - 2);
  const auto level = [&](int f) { return std::log(std::max(energy(f), 1e-30)); };  // the peak is nearly Gaussian
  const double before = level(middle - 1);
  const double after = level(middle + 1);
  const double bend = 2 * level(middle) - before - after;
  if (bend <= 0) return frequencies[best];
  return frequencies[middle] + std::clamp((after - before) / (2 * bend), -1.0, 1.0) * (frequencies[1] - frequencies[0]);
}

double Correlator::frequency_of(uint32_t candidate, int lane) const {
  const int best = candidate / choices_ % frequencies_.size();
  const auto energy = [&](int f) {
    const simd::Candidate& tried = candidates_[candidate + (f - best) * choices_];
    const Complex turned = std::conj(Complex(tried.symbol)) * cross_.all()[tried.row].at(lane);
    return power_.all()[tried.row].re[lane] + 2 * turned.real();
  };
  return peak_frequency(frequencies_, best, std::cref(energy));
}

ProjectionBasis Correlator::read_projections(std::optional<ComplexMatrix> basis) {
  constexpr double kRounding = 1e-12;
  const Eigenmodes span = input_modes(shifted_filters_);
  const int rank = span.rank(kRounding);
  const bool orthonormal = rank == shifted_filters_.rows() && std::abs(span.powers[0] - 1) < kRounding &&
                           std::abs(span.powers[rank - 1] - 1) < kRounding;
  if (!basis && !orthonormal) basis = adjoint(first_columns(span.vectors, rank));
  if (basis) from_basis_ = Coefficients(shifted_filters_ * adjoint(*basis));
  filtered_.resize(from_basis_.rows() * weighted_.size());
  ProjectionBasis chosen{.filters = basis.value_or(shifted_filters_)};
  for (const Part& part : parts_) {
    if (!part.symbols.empty()) chosen.parts.push_back(part.symbols);
  }
  return chosen;
}

PUCCHSIM_WIDE Correlator::Match Correlator::best_match(ConstElements projections) {
  if (!filtered_.empty()) {
    simd::matrix_product(from_basis_, projections, filtered_);
    projections = filtered_;
  }
  const size_t block = weighted_.size();
  const bool has_both_parts = !parts_.front().symbols.empty() && !parts_.back().symbols.empty();
  for (size_t row = 0; row < power_.all().size(); ++row) {
    ConstElements own = projections.subspan(row * block, block);
    if (has_both_parts) {
      simd::weigh(own, part_weights_, weighted_);
      own = weighted_;
      cross_.all()[row] = simd::dot(own.first(block / 2), own.last(block / 2));
    }
    power_.all()[row].re = simd::energy(own);
  }
  return best_of_sums();
}

PUCCHSIM_WIDE Correlator::Match Correlator::best_of_sums() {
  const Elements power = power_.all();
  const Elements cross = cross_.all();
  for (size_t first = 0; choices_ < power_.subcarriers() && first < power.size(); first += power_.subcarriers()) {
    for (size_t r = first + 1; r < first + power_.subcarriers(); ++r) {
      power[first].re = power[first].re + power[r].re;
      cross[first] = cross[first] + cross[r];
    }
  }
  const simd::Best best = simd::best_of(candidates_, power_.all(), cross_.all());
  if (payloads_.empty()) return {best.score, best.label, {}};
  return {best.score, each_lane([&](int i) { return payloads_[best.label[i]]; }), best.label};
}

SearchWindow delay_window_us(const ReceiverConfig& config) {
  const double prefix_us = config.settings.timing == Timing::estimate ? 1e6 * config.allocation.carrier.prefix_s() : 0;
  return config.settings.delay_window_us.value_or(SearchWindow{-prefix_us / 4, prefix_us});
}

std::vector<double> search_frequencies(const ReceiverConfig& config) {
  const std::optional<SearchWindow>& window = config.settings.frequency_window_hz;
  if (!window) return {};
  const double scs_hz = config.allocation.carrier.scs_hz();
  const int longest = config.allocation.longest_window();
  return search_grid(window->from / scs_hz, (window->to - window->from) / scs_hz, 8 * longest * (1 + kPrefixShare));
}

int closest_pilots(const Allocation& allocation) {
  int closest = 0;
  for (const auto [first, count] : allocation.windows) {
    std::optional<int> last;
    for (const Allocation::Symbol& symbol : std::span(allocation.symbols).subspan(first, count)) {
      if (allocation.pilot_symbol_count() > 0 && !symbol.has_pilots) continue;
      if (last && (closest == 0 || symbol.time - *last < closest)) closest = symbol.time - *last;
      last = symbol.time;
    }
  }
  return closest;
}

// Pilots that lie t apart look the same at frequencies that lie 1 / t apart.
void check_frequency_window(const ReceiverConfig& config) {
  const std::optional<SearchWindow>& window = config.settings.frequency_window_hz;
  if (!window) return;
  const Allocation& allocation = config.allocation;
  const int closest = closest_pilots(allocation);
  require(closest > 0, "receiver.frequency_window_hz",
          "a frequency shows between two pilot symbols of a hop, and this signal has only one");
  const double period_hz = allocation.carrier.scs_hz() / (closest * (1 + kPrefixShare));
  require(window->to - window->from < period_hz, "receiver.frequency_window_hz",
          "{:g} Hz is too wide: pilots {} symbols apart look the same every {:.0f} Hz. Allowed: a narrower window",
          window->to - window->from, closest, period_hz);
}

std::vector<double> search_delays(const SearchWindow& window_us, const Allocation& allocation) {
  const double per_us = 1e-6 * allocation.carrier.scs_hz();
  return search_grid(window_us.from * per_us, (window_us.to - window_us.from) * per_us, 8 * allocation.subcarriers);
}

}  // namespace pucchsim
