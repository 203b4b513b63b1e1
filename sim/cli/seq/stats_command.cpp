#include <fmt/core.h>

#include <algorithm>
#include <memory>
#include <nlohmann/json.hpp>

#include "sim/cli/activity.h"
#include "sim/cli/plotter.h"
#include "sim/cli/seq/printing.h"
#include "sim/cli/seq/stats_output.h"
#include "sim/cli/seq/subcommands.h"
#include "sim/results/run_folder.h"
#include "text/files.h"
#include "text/input_error.h"

namespace pucchsim::seq {
namespace {

struct StatsOptions {
  std::vector<std::string> sets;
  std::string alphabet;
  std::optional<double> fdss;
  int nfft = 0;
  std::string against;
  int comb = 1;
  int against_comb = 1;
  std::optional<long long> offset_prbs;
  std::string output;
  bool each = false;
  bool no_plot = false;
  bool csv = false;
  bool json = false;
};

MeasureOptions measure_options(const StatsOptions& options) {
  MeasureOptions measure{checked_fdss(options.fdss), options.nfft};
  for (const int comb : {options.comb, options.against_comb}) {
    if (comb != 1 && comb != 2) throw InputError(fmt::format("--comb and --against-comb are 1 or 2, not {}", comb));
  }
  if (options.against.empty()) {
    if (options.comb != 1 || options.against_comb != 1 || options.offset_prbs) {
      throw InputError("--comb, --against-comb and --offset say how two sets meet, so they need --against");
    }
    return measure;
  }
  measure.against = load_and_note(options.against, options.alphabet);
  measure.overlap = {options.comb, options.against_comb};
  if (const std::optional<long long> offset = options.offset_prbs) {
    if (std::abs(*offset) > kMaxSequenceLength) throw InputError(fmt::format("--offset {} is beyond any set", *offset));
    measure.overlap.offset_prbs = static_cast<int>(*offset);
  }
  return measure;
}

/// Files of one name in different folders are told apart by their paths.
std::vector<SequenceSet> load_sets(const StatsOptions& options) {
  std::vector<SequenceSet> sets;
  for (const std::string& name : options.sets) {
    SequenceSet set = load_and_note(name, options.alphabet);
    envelope_nfft(set.length(), options.nfft);
    if (std::ranges::count(sets, set.name, &SequenceSet::name) > 0) set.name = name;
    sets.push_back(std::move(set));
  }
  return sets;
}

constexpr const char* kStatsLegend =
    "CM is the cubic metric, and FDSS the spectral shaping. Method 1 is each pair's peak correlation over all delays; "
    "Method 5 is its correlation at each cyclic shift; aperiodic is its peak without a cyclic prefix. (a b) is a pair "
    "of rows, counted from 0. A - does not apply.";

int run_stats(const StatsOptions& options) {
  require_one_format(options.csv, options.json);
  const MeasureOptions measure = measure_options(options);
  const std::vector<SequenceSet> loaded = load_sets(options);
  std::optional<RunFolder> folder;
  if (!options.output.empty()) folder.emplace(options.output);
  if (folder && !folder->warning().empty()) fmt::print(stderr, "warning: {}\n", printable(folder->warning()));

  std::vector<SetMeasures> sets;
  for (const SequenceSet& set : loaded) {
    {
      const Activity measuring(fmt::format("measuring {:.24}, set {} of {}", set.name, sets.size() + 1, loaded.size()),
                               true);
      sets.push_back(measure_set(set, measure));
    }
    for (const std::string& note : sets.back().notes) fmt::print(stderr, "note: {}\n", printable(note));
  }
  if (options.json) {
    fmt::print("{}", json_text(stats_json(sets, measure)));
  } else if (options.each) {
    print_table(sequence_rows_table(sets, options.csv), options.csv, 1);
  } else {
    print_table(options.csv ? set_rows_table(sets, measure) : side_by_side_table(sets, measure), options.csv, 1);
    if (!options.csv) fmt::print("\n{}", wrapped(kStatsLegend));
  }
  if (!folder) return kDone;
  const std::filesystem::path& path = folder->path();
  if (const auto kept = folder->set_aside(false))
    fmt::print(stderr, "the earlier result is now in {}\n", printable(kept->string()));
  folder->write_result(stats_json(sets, measure), csv_text(set_rows_table(sets, measure)));
  write_atomically(path / "result-sequences.csv", csv_text(sequence_rows_table(sets, true)));
  if (!options.no_plot) plot_into_folder(path / "result.json", path);
  fmt::print(stderr, "wrote {}\n", printable(path.string()));
  return kDone;
}

}  // namespace

Command stats_command() {
  const auto options = std::make_shared<StatsOptions>();
  return {"stats",
          "Measure sets side by side: PAPR, CM, correlation, spectrum, alphabet and storage",
          "  pucchsim seq stats lte-12 nr-type1-12 best-psk12-12 -o study\n"
          "  pucchsim seq stats nr-type2-12 --fdss 0.28 --each\n"
          "  pucchsim seq stats mine.csv --against lte-1200",
          {{"SET", "Built-in sets or files", &options->sets, true},
           {"--alphabet", kAlphabetHelp, &options->alphabet},
           {"--fdss", "Take PAPR and CM under the shaping [-a, 1, -a] with this a", &options->fdss},
           {"--nfft", "Points of the IFFT for PAPR and CM (default: 2048, or 8 x length)", &options->nfft},
           {"--against", "Also correlate with this set, of any length, at every offset in PRBs", &options->against},
           {"--comb", "With --against: 2 puts the measured sets on the even subcarriers", &options->comb},
           {"--against-comb", "The same for the other set", &options->against_comb},
           {"--offset", "With --against: only where the sets start this many PRBs above it", &options->offset_prbs},
           {"--each", "Print a row for each sequence instead of the summary", &options->each},
           {"-o,--output", "A folder for result.json, result.csv, result-sequences.csv and figures", &options->output},
           {"--no-plot", "Write no figures", &options->no_plot},
           {"--csv", "Print CSV", &options->csv},
           {"--json", "Print JSON", &options->json}},
          [options] { return run_stats(*options); }};
}

}  // namespace pucchsim::seq
