// For a hypothesis with the pattern v under the wanted row a, and u under the interferer's row b, the receiver adds up
//     z = sum over a group's elements n, on subcarriers k, of  v(n) |a(k)|^2 h(n) + u(n) conj a(k) b(k) g(n) + noise.
// In Rayleigh fading the channels h and g are a few independent Gaussian modes, so z is Gaussian, and its response to
// each mode is linear in |a|^2 or in conj(a) b. A rival wins if its z hold more energy: a Gaussian quadratic form.
#include "sim/studies/pairs/pair_model.h"

#include <boost/math/quadrature/gauss.hpp>

#include "sim/scenario/method.h"
#include "sim/scenario/receiver_config.h"
#include "sim/studies/pairs/quadratic_form.h"

namespace pucchsim {
namespace {

using SymbolGroups = std::vector<Allocation::Span>;

constexpr size_t kMostContests = 2048;

SymbolGroups square_law_groups(const Setup& setup) {
  return setup.receiver.type->square_law_groups(receiver_config(setup));
}

ComplexMatrix channel_modes(const Channel& channel, const Allocation& allocation) {
  constexpr double kTail = 1e-5;
  const ChannelCorrelation correlation = channel_statistics(channel, allocation.carrier).correlation;
  return covariance_factor(
      allocation.elements(), [&](int a, int b) { return element_correlation(correlation, allocation, a, b); }, kTail);
}

/// Rows by pattern, group and mode; a column for each subcarrier.
Coefficients mode_responses(const std::vector<ComplexVector>& patterns, const SymbolGroups& groups,
                            const ComplexMatrix& modes, double power) {
  const int count = modes.columns();
  return {static_cast<int>(patterns.size() * groups.size()) * count, kSubcarriersPerPrb, [&](int row, int k) {
            const auto [first, symbols] = groups[row / count % groups.size()];
            const ComplexVector& pattern = patterns[row / count / groups.size()];
            Complex sum;
            for (int n = first * kSubcarriersPerPrb + k; n < (first + symbols) * kSubcarriersPerPrb;
                 n += kSubcarriersPerPrb) {
              sum += pattern[n] * modes(n, row % count);
            }
            return sum * std::sqrt(power / (symbols * kSubcarriersPerPrb));
          }};
}

/// Weights and offsets in us: three Gauss-Legendre nodes to every third of a cyclic shift.
std::vector<std::pair<double, double>> timing_nodes(const Channel& channel, const Carrier& carrier) {
  const double range_us = channel.latest_offset_us - channel.earliest_offset_us;
  if (range_us == 0) return {{1, channel.earliest_offset_us}};
  const int panels = static_cast<int>(std::ceil(3 * kSubcarriersPerPrb * range_us * 1e-6 * carrier.scs_hz()));
  using Rule = boost::math::quadrature::gauss<double, 3>;  // on [-1, 1], listed from 0 outwards
  std::vector<std::pair<double, double>> nodes;
  for (int panel = 0; panel < panels; ++panel) {
    for (const int side : {-1, 0, 1}) {
      const double place = panel + (1 + side * Rule::abscissa()[std::abs(side)]) / 2;
      nodes.emplace_back(Rule::weights()[std::abs(side)] / 2 / panels,
                         channel.earliest_offset_us + range_us * place / panels);
    }
  }
  return nodes;
}

/// Adds E z(i) conj z(j) to out[i][j], for the groups of one pattern and then those of another.
void add_covariances(ConstElements responses, int own, int rival, int groups, int modes, Elements out) {
  const auto of = [&](int i) {
    return responses.subspan(((i < groups ? own : rival) * groups + i % groups) * modes, modes);
  };
  for (int i = 0; i < 2 * groups; ++i) {
    for (int j = 0; j < 2 * groups; ++j) out[2 * groups * i + j] = out[2 * groups * i + j] + simd::dot(of(j), of(i));
  }
}

std::string user_obstacle(const Signal& signal, const Channel& channel) {
  if (!signal.format->has_codebook()) return "it needs signal.type: pucch0 or pucch1";
  if (signal.selection != Selection::cyclic_shift) return "it needs signal.selection: cyclic-shift";
  if (signal.group_hopping == GroupHopping::enable) return "it needs signal.group_hopping: neither";
  if (signal.fdss > 0) return "it needs signal.fdss: 0";
  if (channel.profile.los_power > 0) return "it needs Rayleigh fading: a channel.model without a LOS ray";
  return channel.correlation == AntennaCorrelation::low ? "" : "it needs channel.correlation: low";
}

}  // namespace

std::string PairModel::obstacle(const Setup& setup, Metric metric) {
  constexpr int kMostAntennas = 32;
  constexpr size_t kMostGroups = 4;
  if (setup.interferers.size() != 1 || !setup.users.empty()) return "it needs exactly one interferer, and no `users`";
  const OtherUser& other = setup.interferers.front();
  for (const std::string& found :
       {user_obstacle(setup.signal, setup.channel), user_obstacle(other.signal, other.channel)}) {
    if (!found.empty()) return found;
  }
  const size_t groups = square_law_groups(setup).size();
  if (groups == 0 || other.known) return "it needs receiver.type: correlation, without a window or a known interferer";
  if (setup.receiver.has_threshold()) return "it needs receiver.dtx_to_ack: off";
  if (setup.channel.has_random_timing()) return "it needs a fixed timing offset of the wanted user";
  if (domain_of(setup) == Domain::time) return "it needs offsets within the prefix, or channel.domain: frequency";
  const auto allocation = [&](const Signal& signal) { return signal.format->allocation(setup.carrier, signal); };
  if (!allocation(setup.signal).coincides_with(allocation(other.signal))) {
    return "it needs the interferer on the wanted user's symbols and PRBs";
  }
  if (setup.channel.rx_antennas > kMostAntennas || groups > kMostGroups) return "it takes up to 32 antennas and 4 hops";
  if (list_alignments(setup, metric, kMostContests)) return "";
  return "the cyclic shifts of the two users meet in too many ways; use fewer symbols, or state the interferer's n_id";
}

PairModel::PairModel(const Setup& setup, Metric metric)
    : alignments_(list_alignments(setup, metric, kMostContests).value_or(Alignments())),
      interferer_(setup.interferers.front()),
      antennas_(setup.channel.rx_antennas) {
  for (const Alignments::Contest& contest : alignments_.contests)
    contests_.push_back({contest.own, contest.rival, contest.wanted});
  const SymbolGroups groups = square_law_groups(setup);
  groups_ = static_cast<int>(groups.size());
  union_weight_ = union_weight(alignments_.events.front().rivals.size(), antennas_ * groups_);

  const Allocation allocation = setup.signal.format->allocation(setup.carrier, setup.signal);
  const ComplexMatrix own_modes = channel_modes(setup.channel, allocation);
  wanted_modes_ = own_modes.columns();
  wanted_responses_ = mode_responses(alignments_.wanted_patterns, groups, own_modes, from_db(-setup.loss_db));
  const ComplexMatrix even(allocation.elements(), 1, [&](int n, int) {
    const auto group = std::ranges::upper_bound(groups, n / kSubcarriersPerPrb, {}, &Allocation::Span::first) - 1;
    return 1 / std::sqrt(group->count * kSubcarriersPerPrb);
  });
  noise_overlaps_ = mode_responses(alignments_.wanted_patterns, groups, even, 1);
  for (const auto& [weight, offset_us] : timing_nodes(interferer_.channel, setup.carrier)) {
    Channel channel = interferer_.channel;
    channel.earliest_offset_us = channel.latest_offset_us = offset_us;
    const ComplexMatrix modes = channel_modes(channel, allocation);
    delays_.push_back({static_cast<float>(weight), modes.columns(),
                       mode_responses(alignments_.interferer_patterns, groups, modes, 1)});
  }
}

/// A matrix for each wanted pattern, as add_covariances() lays it out.
ElementBuffer PairModel::covariances_without_interferer(ConstElements wanted, double snr_db) const {
  ElementBuffer powers(wanted.size());
  ElementBuffer responses(wanted_responses_.rows());
  ElementBuffer overlaps(noise_overlaps_.rows());
  simd::conj_multiply(wanted, wanted, powers);
  simd::matrix_product(wanted_responses_, powers, responses);
  simd::matrix_product(noise_overlaps_, powers, overlaps);
  simd::scale(overlaps, broadcast(from_db(-snr_db)), overlaps);
  const int size = 2 * groups_;
  ElementBuffer covariances(alignments_.wanted_patterns.size() * size * size);
  for (int pattern = 0; pattern < alignments_.wanted_patterns.size(); ++pattern) {
    const Elements matrix = Elements(covariances).subspan(pattern * size * size);
    for (int own = 0, rival = groups_; own < groups_; ++own, ++rival) {
      matrix[own * size + own] = matrix[rival * size + rival] = overlaps[own];
      matrix[rival * size + own] = overlaps[pattern * groups_ + own];
      matrix[own * size + rival] = conj(matrix[rival * size + own]);
    }
    add_covariances(responses, 0, pattern, groups_, wanted_modes_, matrix);
  }
  return covariances;
}

void PairModel::contest_chances(ConstElements responses, int modes, ConstElements base,
                                std::span<RealLanes> chances) const {
  if (groups_ == 1) return simd::rival_wins(contests_, responses, modes, base, antennas_, chances);
  const int size = 2 * groups_;
  ElementBuffer matrix(size * size);
  for (size_t c = 0; c < contests_.size(); ++c) {
    copy(base.subspan(contests_[c].base * matrix.size(), matrix.size()), matrix);
    add_covariances(responses, contests_[c].own, contests_[c].rival, groups_, modes, matrix);
    for (int i = 0; i < size; ++i) matrix[i * size + i] = matrix[i * size + i] * (1 + 1e-6F);  // a tie is even
    chances[c] = each_lane([&](int lane) -> float {
      return second_half_wins({size, size, [&](int i, int j) { return matrix[i * size + j].at(lane); }}, antennas_);
    });
  }
}

RealLanes PairModel::rates(ConstElements wanted, ConstElements interferer, double snr_db,
                           std::vector<RealLanes>* by_pattern) const {
  const ElementBuffer base = covariances_without_interferer(wanted, snr_db);
  ElementBuffer products(wanted.size());
  simd::conj_multiply(wanted, interferer, products);
  simd::scale(products, broadcast(std::sqrt(interferer_.power(snr_db))), products);

  thread_local ElementBuffer responses;
  thread_local std::vector<RealLanes> chances;
  chances.resize(contests_.size());
  std::vector<RealLanes> errors(alignments_.interferer_patterns.size());
  for (const Delay& delay : delays_) {
    responses.resize(delay.responses.rows());
    simd::matrix_product(delay.responses, products, responses);
    contest_chances(responses, delay.modes, base, chances);
    for (const Alignments::Event& event : alignments_.events) {
      simd::add_lost_contests(event.rivals, chances, union_weight_,
                              delay.weight * event.probability / alignments_.opportunities, errors[event.own]);
    }
  }
  RealLanes rate{};
  for (const RealLanes& part : errors) rate = rate + part;
  if (by_pattern == nullptr) return rate;
  std::vector<float> shares(errors.size());
  for (const Alignments::Event& event : alignments_.events) shares[event.own] += event.probability;
  for (size_t p = 0; p < errors.size(); ++p) errors[p] = errors[p] * (shares[p] > 0 ? 1 / shares[p] : 0);
  *by_pattern = errors;
  return rate;
}

}  // namespace pucchsim
