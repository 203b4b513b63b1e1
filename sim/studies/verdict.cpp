#include "sim/studies/verdict.h"

#include <fmt/format.h>

namespace pucchsim {
namespace {

struct Standing {
  std::string name;
  int rank = 0;
  const CurveResult* curve = nullptr;
};

std::string names_text(const std::vector<std::string>& names) {
  constexpr size_t kMostNames = 3;
  if (names.size() == 1) return names[0];
  const size_t listed = std::min(names.size() - 1, kMostNames);
  return fmt::format("{} and {}", fmt::join(names.begin(), names.begin() + listed, ", "),
                     names.size() - listed == 1 ? names.back() : fmt::format("{} more", names.size() - listed));
}

/// "a and b (3.9 dB)": the sets of one rank, with their figures.
std::string rank_text(const Ranking& ranking, std::vector<Standing> sets, int rank, bool with_names) {
  std::erase_if(sets, [&](const Standing& set) { return set.rank != rank; });
  std::ranges::stable_sort(sets, {}, [&](const Standing& set) { return standing_of(ranking, *set.curve).value; });
  const auto figure = [&](const Standing& set) -> std::string {
    if (const std::optional<MetricResult> rate = rate_at(ranking, *set.curve))
      return fmt::format("{:.2g}", rate->value);
    const std::optional<double> needed = set.curve->required_snr_db.at(ranking.metric).value;
    if (needed) return fmt::format("{:.2f} dB", *needed);
    const std::vector<CurveSample> samples = set.curve->samples(ranking.metric);
    if (samples.empty() || samples.back().value <= ranking.target) return "too few errors";
    return fmt::format("still {:.2g} at the highest SNR", samples.back().value);
  };
  const std::string low = figure(sets.front());
  const std::string high = figure(sets.back());
  const bool share_unit = low.ends_with(" dB") && high.ends_with(" dB");
  std::string figures = low == high ? low : low.substr(0, low.size() - (share_unit ? 3 : 0)) + " to " + high;
  if (!with_names) return figures;
  std::vector<std::string> names(sets.size());
  std::ranges::transform(sets, names.begin(), &Standing::name);
  return fmt::format("{} ({})", names_text(names), figures);
}

int last_rank(const std::vector<Standing>& sets) {
  return sets.empty() ? 1 : std::ranges::max(sets, {}, &Standing::rank).rank;
}

std::string contrast_text(const Ranking& ranking, const std::vector<Standing>& sets) {
  return fmt::format("best with {}, and worst with {}", rank_text(ranking, sets, 1, true),
                     rank_text(ranking, sets, last_rank(sets), true));
}

/// Names the identities that are fixed, where another cell's cyclic shifts hop against the wanted user's. Empty if
/// all are drawn, or if no shifts hop.
std::string stated_identities(const Setup& setup) {
  std::vector<std::string> identities;
  bool hops = false;
  for (const OtherUser& other : setup.interferers) {
    const Signal& signal = other.signal;
    if (!other.roams() || !signal.format->takes("signal.cyclic_shift") || signal.selection == Selection::sequence)
      continue;
    hops = true;
    if (signal.n_id_rule == IdentityRule::fixed) identities.push_back(std::to_string(signal.n_id));
  }
  const std::string own = fmt::format("the wanted n_id {}", setup.signal.n_id);
  const bool own_is_fixed = hops && setup.signal.n_id_rule == IdentityRule::fixed;
  if (identities.empty()) return own_is_fixed ? own : "";
  return "the interferer's n_id " + names_text(identities) + (own_is_fixed ? " against " + own : "");
}

/// Names the sets that gain most and least over the first. Empty if none differs from it by more than chance and 0.1
/// dB.
std::string net_gain_text(const Ranking& ranking) {
  constexpr double kNotableDb = 0.1;
  const auto reach_of = [](const RankedSet& set) {
    const Estimate dbm = set.power.value_or(LargestPower()).dbm.value_or(Estimate());
    return (dbm.high - dbm.low) / 2;
  };
  const RankedSet& first = ranking.sets.front();
  std::vector<std::pair<double, std::string>> gains;
  for (const RankedSet& set : ranking.sets) {
    const std::optional<double> gain_db = ranking.at_snr_db ? set.backoff_saved_db : net_gain_db(ranking, set);
    const double of_snr = set.difference && !ranking.at_snr_db ? set.difference->high - set.difference->value : 0;
    const double chance_db = std::hypot(of_snr, reach_of(set), reach_of(first));
    if (gain_db && std::abs(*gain_db) > std::max(chance_db, kNotableDb)) gains.emplace_back(*gain_db, set.name);
  }
  if (gains.empty()) return "";
  std::ranges::sort(gains, std::greater());
  const auto text_of = [](const auto& gain) { return fmt::format("{:+.2f} dB for {}", gain.first, gain.second); };
  return fmt::format("{}, the {} {} {}.", ranking.has_powers() ? "Behind the amplifier" : "By cubic metric",
                     ranking.at_snr_db ? "back-off saved against" : "net gain over", first.name,
                     gains.size() == 1
                         ? "is " + text_of(gains[0])
                         : fmt::format("ranges from {} to {}", text_of(gains.front()), text_of(gains.back())));
}

std::string detection_text(const Ranking& ranking, const Result& result, const Setup& setup) {
  std::vector<Standing> overall;
  std::vector<Standing> by_pair;
  for (const RankedSet& set : ranking.sets) {
    overall.push_back({set.name, set.rank, &result.curves[set.curve]});
    if (set.pairs) by_pair.push_back({set.name, set.pairs->rank, &set.pairs->curve});
  }
  const std::string_view metric = ranking.metric->name;
  const std::string basis = ranking.at_snr_db ? fmt::format("By {} at {:g} dB", metric, *ranking.at_snr_db)
                                              : fmt::format("By the SNR for {} = {:g}", metric, ranking.target);
  const bool alike = last_rank(overall) == 1;
  const std::string first =
      alike ? fmt::format("{}, detection does not differ over all groups ({}).", basis,
                          rank_text(ranking, overall, 1, false))
            : fmt::format("{}, detection over all groups is {}.", basis, contrast_text(ranking, overall));
  if (last_rank(by_pair) > 1)
    return fmt::format("{} In the worst pair of groups, it is {}.", first, contrast_text(ranking, by_pair));
  if (!alike) return by_pair.empty() ? first : first + " Their worst pairs of groups do not differ.";
  if (!by_pair.empty()) {
    return first + " Nor does it in the worst pairs, so with these trials it cannot tell the sets apart.";
  }
  const bool other_cell = std::ranges::any_of(setup.interferers, &OtherUser::roams);
  return first + " In this scenario it cannot tell the sets apart" +
         (other_cell ? "."
                     : ": no other cell interferes, so even a set of equal rows would pass. Add one, such as "
                       "interferers: [{sir_db: 6}].");
}

}  // namespace

std::string ranking_summary(const Ranking& ranking, const Result& result, const Setup& setup) {
  std::string detection = detection_text(ranking, result, setup);
  const std::string net_gain = net_gain_text(ranking);
  if (net_gain.empty()) return detection;
  // What tells the sets apart comes first.
  const auto is_first = [](const RankedSet& set) { return set.rank == 1 && (!set.pairs || set.pairs->rank == 1); };
  return std::ranges::all_of(ranking.sets, is_first) ? net_gain + " " + detection : detection + " " + net_gain;
}

std::vector<std::string> ranking_caveats(const Ranking& ranking, const Setup& setup) {
  std::vector<std::string> caveats;
  if (!ranking.note.empty()) caveats.push_back("Rates are compared in place of SNRs: " + ranking.note + ".");
  if (const std::string identities = stated_identities(setup); !identities.empty()) {
    caveats.push_back(fmt::format(
        "This verdict holds for {} alone, since identities decide which relative cyclic shifts occur. With n_id: "
        "random in every cell, it covers all.",
        identities));
  }
  const auto keeps_group = [](const OtherUser& other) { return fixed_group(other.signal).has_value(); };
  if (fixed_group(setup.signal) || std::ranges::any_of(setup.interferers, keeps_group))
    caveats.emplace_back("A case or a sweep keeps a cell to one group, so this verdict does not cover all groups.");
  const ReceiverSettings& receiver = setup.receiver;
  const bool equal_alarms = receiver.dtx_to_ack && receiver.calibration == Calibration::scenario;
  if (receiver.has_threshold() && !equal_alarms && !setup.interferers.empty()) {
    caveats.emplace_back(
        "The threshold is not set in the scenario, so a set may gain detections by more false alarms; see dtx_to_ack.");
  }
  std::vector<std::string> undecided;
  std::vector<std::string> sampled;
  for (const RankedSet& set : ranking.sets) {
    if (set.pairs && set.pairs->contenders > 1)
      undecided.push_back(fmt::format("{} ({} pairs)", set.name, set.pairs->contenders));
    if (set.pairs && !set.pairs->has_all_pairs) sampled.push_back(set.name);
  }
  if (!undecided.empty()) {
    caveats.push_back(fmt::format(
        "The worst pair is undecided for {}: the likeliest is shown, and another may need more. More trials under "
        "`stop` narrow it down.",
        names_text(undecided)));
  }
  if (!sampled.empty()) {
    caveats.push_back(fmt::format(
        "There are too many pairs in {} to try all; its figures are of those that were tried.", names_text(sampled)));
  }
  if (!ranking.has_powers() && setup.amplifier.model != AmplifierModel::none)
    caveats.emplace_back("A set has no power that meets the amplifier's limits, so the net gain is by cubic metric.");
  if (!setup.signal.format->has_codebook()) {
    caveats.emplace_back(
        ranking.has_powers()
            ? "PAPR and CM are those of the DMRS alone. The net gain is that of DMRS and data together."
            : "PAPR, CM and the net gain are those of the DMRS alone. The data may need more back-off, "
              "which --set amplifier.model=rapp takes into the net gain.");
  }
  return caveats;
}

}  // namespace pucchsim
