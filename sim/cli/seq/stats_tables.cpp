#include <fmt/core.h>

#include <algorithm>

#include "sim/cli/seq/printing.h"
#include "sim/cli/seq/stats_output.h"
#include "text/words.h"

namespace pucchsim::seq {
namespace {

constexpr int kTerminalDecimals = 4;
constexpr int kCsvDecimals = 6;
constexpr size_t kListedPairs = 3;

/// One figure of a set, with its name in CSV and in a terminal. The value is empty where it does not apply.
struct Figure {
  std::string key;
  std::string label;
  std::string value;
};

class FigureList {
 public:
  explicit FigureList(int decimals) : decimals_(decimals) {}

  void text(std::string key, std::string label, std::string value) {
    figures.push_back({std::move(key), std::move(label), std::move(value)});
  }

  void whole(std::string key, std::string label, std::optional<int> value) {
    text(std::move(key), std::move(label), value ? std::to_string(*value) : "");
  }

  void number(std::string key, std::string label, double value, bool known = true) {
    text(std::move(key), std::move(label), known ? fixed(value, decimals_) : "");
  }

  void spread(const std::string& key, const std::string& label, const Spread& values) {
    number(key + "_max", label + ": max", values.max);
    number(key + "_min", "  min", values.min);
    number(key + "_mean", "  mean", values.mean);
  }

  void correlation(const std::string& key, const std::string& label, const CorrelationSummary& summary) {
    const bool known = !summary.pairs.empty();
    number(key + "_max", label + ": max", summary.max, known);
    number(key + "_mean", "  mean", summary.mean, known);
    number(key + "_std", "  deviation", summary.deviation, known);
    number(key + "_p95", "  95th percentile", summary.p95, known);
    std::vector<std::string> worst;
    for (size_t i = 0; i < std::min(kListedPairs, summary.pairs.size()); ++i) {
      worst.push_back(fmt::format("({} {})", summary.pairs[i].a, summary.pairs[i].b));
    }
    text(key + "_worst_pairs", "  worst pairs", join(worst, " "));
  }

  void both_methods(const std::string& key, const std::string& label, const std::optional<BothMethods>& both) {
    correlation(key + "method1", label + "Method 1", both ? both->method1 : CorrelationSummary());
    correlation(key + "method5", label + "Method 5", both ? both->method5 : CorrelationSummary());
  }

  std::vector<Figure> figures;

 private:
  int decimals_;
};

std::vector<Figure> figures_of(const SetMeasures& measures, const MeasureOptions& options, int decimals) {
  const SequenceSet& set = measures.set;
  FigureList list(decimals);
  list.text("name", "set", set.name);
  list.whole("length", "length", set.length());
  list.whole("size", "sequences", set.size());
  list.text("alphabet", "alphabet", set.alphabet);
  list.whole("psk_order", "PSK order on the subcarriers", measures.psk_order);
  list.whole("psk_order_after_shifts", "  after cyclic shifts", measures.psk_order_after_shifts);
  list.whole("storage_bits", "storage, bits", set.storage_bits);
  list.text("fdss", "FDSS for PAPR and CM", fmt::format("{}", options.fdss));
  list.spread("papr_db", "PAPR, dB", measures.envelope.papr_db);
  list.spread("cm_db", "CM, dB", measures.envelope.cm_db);
  list.both_methods("", "", measures.correlation);
  list.correlation("aperiodic", "aperiodic", measures.aperiodic ? measures.aperiodic->summary : CorrelationSummary());
  if (options.against) {
    list.text("against", "against", options.against->name);
    list.both_methods("against_", "against, ", measures.against);
    list.both_methods("partial_", "with partial overlaps, ", measures.against_partial);
  }
  const Fluctuation& worst = measures.worst_fluctuation;
  list.number("fluctuation_max_db", "spectral fluctuation, dB: max", worst.max_db);
  list.number("fluctuation_min_db", "  min", worst.min_db);
  list.number("fluctuation_variance_db2", "  largest variance", worst.variance_db2);
  list.number("weakest_db", "weakest subcarrier, dB", worst.weakest_db);
  list.whole("zeros", "spectral zeros", worst.zeros);
  return list.figures;
}

}  // namespace

Table side_by_side_table(const std::vector<SetMeasures>& sets, const MeasureOptions& options) {
  // Sets of one PRB, for instance, have no partial overlap, and those lines would repeat the ones above.
  const bool partial_differs = std::ranges::any_of(sets, [](const SetMeasures& m) {
    return m.against && m.against_partial && m.against->method1.percentiles != m.against_partial->method1.percentiles;
  });
  Table table;
  for (const SetMeasures& measures : sets) {
    std::vector<Figure> figures = figures_of(measures, options, kTerminalDecimals);
    if (!partial_differs)
      std::erase_if(figures, [](const Figure& figure) { return figure.key.starts_with("partial"); });
    for (size_t i = 0; i < figures.size(); ++i) {
      if (i == table.size()) table.push_back({figures[i].label});
      table[i].push_back(figures[i].value.empty() ? "-" : figures[i].value);
    }
  }
  return table;
}

Table set_rows_table(const std::vector<SetMeasures>& sets, const MeasureOptions& options) {
  Table table(1);
  for (const SetMeasures& measures : sets) {
    table.emplace_back();
    for (const Figure& figure : figures_of(measures, options, kCsvDecimals)) {
      if (table.size() == 2) table[0].push_back(figure.key);
      table.back().push_back(figure.value);
    }
  }
  return table;
}

Table sequence_rows_table(const std::vector<SetMeasures>& sets, bool csv) {
  const auto cell = [csv](double value) { return fixed(value, csv ? kCsvDecimals : kTerminalDecimals); };
  Table table = {{"name", "index", "papr_db", "cm_db", "fluctuation_max_db", "fluctuation_min_db",
                  "fluctuation_variance_db2", "weakest_db", "zeros"}};
  for (const SetMeasures& measures : sets) {
    for (int i = 0; i < measures.set.size(); ++i) {
      const Envelope& envelope = measures.envelope.rows[i];
      const Fluctuation& spectrum = measures.fluctuations[i];
      table.push_back({measures.set.name, std::to_string(i), cell(envelope.papr_db), cell(envelope.cm_db),
                       cell(spectrum.max_db), cell(spectrum.min_db), cell(spectrum.variance_db2),
                       cell(spectrum.weakest_db), std::to_string(spectrum.zeros)});
    }
  }
  return table;
}

}  // namespace pucchsim::seq
