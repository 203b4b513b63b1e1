#include <nlohmann/json.hpp>

#include "sim/cli/seq/printing.h"
#include "sim/cli/seq/stats_output.h"

namespace pucchsim::seq {
namespace {

constexpr size_t kWorstPairs = 30;
constexpr int kMaxMatrixRows = 256;

Json or_null(std::optional<int> value) {
  return value ? Json(*value) : Json();
}

Json fluctuation_json(const Fluctuation& fluctuation) {
  return {{"max_db", fluctuation.max_db},
          {"min_db", fluctuation.min_db},
          {"variance_db2", fluctuation.variance_db2},
          {"weakest_db", fluctuation.weakest_db},
          {"zeros", fluctuation.zeros}};
}

Json summary_json(const CorrelationSummary& summary, bool with_offsets) {
  Json worst = Json::array();
  for (size_t i = 0; i < std::min(kWorstPairs, summary.pairs.size()); ++i) {
    const PairPeak& pair = summary.pairs[i];
    worst.push_back({{"a", pair.a}, {"b", pair.b}, {"value", pair.value}});
    if (with_offsets) worst.back()["offset_prbs"] = pair.offset_prbs;
  }
  return {{"max", summary.max}, {"mean", summary.mean}, {"std", summary.deviation},
          {"p95", summary.p95}, {"worst_pairs", worst}, {"percentiles", summary.percentiles}};
}

Json methods_json(const BothMethods& both, bool with_offsets) {
  return {{"method1", summary_json(both.method1, with_offsets)}, {"method5", summary_json(both.method5, with_offsets)}};
}

Json matrix_json(const CorrelationSummary& summary, int size) {
  std::vector matrix(size, std::vector(size, 1.0));
  for (const PairPeak& pair : summary.pairs) matrix[pair.a][pair.b] = matrix[pair.b][pair.a] = pair.value;
  return matrix;
}

Json correlation_json(const SetMeasures& measures) {
  if (!measures.correlation || !measures.aperiodic) {
    return {{"method1", nullptr}, {"method5", nullptr}, {"aperiodic", nullptr}};
  }
  Json json = methods_json(*measures.correlation, false);
  if (measures.set.size() <= kMaxMatrixRows) {
    json["method1"]["matrix"] = matrix_json(measures.correlation->method1, measures.set.size());
  }
  json["aperiodic"] = summary_json(measures.aperiodic->summary, false);
  json["aperiodic"]["max_by_delay"] = measures.aperiodic->max_by_delay;
  return json;
}

Json against_json(const SetMeasures& measures, const MeasureOptions& options) {
  if (!measures.against || !measures.against_partial || !options.against) return nullptr;
  Json json = {{"name", options.against->name},
               {"length", options.against->length()},
               {"comb", options.overlap.comb_a},
               {"against_comb", options.overlap.comb_b},
               {"offset_prbs", or_null(options.overlap.offset_prbs)}};
  json.update(methods_json(*measures.against, true));
  json["partial"] = methods_json(*measures.against_partial, true);
  return json;
}

Json set_json(const SetMeasures& measures, const MeasureOptions& options) {
  const SequenceSet& set = measures.set;
  Json sequences = Json::array();
  for (int i = 0; i < set.size(); ++i) {
    sequences.push_back({{"index", i},
                         {"papr_db", measures.envelope.rows[i].papr_db},
                         {"cm_db", measures.envelope.rows[i].cm_db},
                         {"spectrum", fluctuation_json(measures.fluctuations[i])}});
  }
  const PowerDistribution& power = measures.sample_power;
  return {{"name", set.name},
          {"length", set.length()},
          {"size", set.size()},
          {"alphabet", set.alphabet},
          {"origin", set.origin},
          {"nfft", envelope_nfft(set.length(), options.nfft)},
          {"sequences", sequences},
          {"papr_db", to_json(measures.envelope.papr_db)},
          {"cm_db", to_json(measures.envelope.cm_db)},
          {"correlation", correlation_json(measures)},
          {"against", against_json(measures, options)},
          {"spectrum", fluctuation_json(measures.worst_fluctuation)},
          {"psk_order", or_null(measures.psk_order)},
          {"psk_order_after_shifts", or_null(measures.psk_order_after_shifts)},
          {"storage_bits", or_null(set.storage_bits)},
          {"sample_power", {{"level_db", power.level_db}, {"share_above", power.share_above}}},
          {"constellation", points_json(constellation(set, false))},
          {"constellation_after_shifts", points_json(constellation(set, true))}};
}

}  // namespace

Json stats_json(const std::vector<SetMeasures>& sets, const MeasureOptions& options) {
  Json document = file_header("sequence-stats");
  document.update({{"fdss", options.fdss}, {"warnings", Json::array()}, {"sets", Json::array()}});
  for (const SetMeasures& measures : sets) {
    document["sets"].push_back(set_json(measures, options));
    for (const std::string& note : measures.notes) document["warnings"].push_back(note);
  }
  return document;
}

}  // namespace pucchsim::seq
