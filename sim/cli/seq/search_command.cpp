#include <fmt/core.h>

#include <memory>
#include <nlohmann/json.hpp>

#include "sequences/catalogue.h"
#include "sequences/correlation.h"
#include "sequences/envelope.h"
#include "sequences/search/search.h"
#include "sim/cli/interrupt.h"
#include "sim/cli/seq/printing.h"
#include "sim/cli/seq/subcommands.h"
#include "sim/cli/session.h"
#include "sim/cli/status_line.h"
#include "sim/studies/comparison_scenario.h"
#include "sim/studies/pairs/detection_score.h"
#include "text/files.h"
#include "text/input_error.h"
#include "text/previous.h"
#include "text/words.h"

namespace pucchsim::seq {
namespace {

using namespace search;

constexpr double kDefaultSeconds = 60;

struct SearchOptions {
  SearchGoal goal;
  std::string alphabet;
  std::vector<std::string> against;
  std::string score = "correlation";
  std::string scenario;
  std::string metric;
  std::vector<std::string> settings;
  std::optional<double> fdss;
  std::optional<double> seconds;
  std::optional<long long> iterations;
  std::optional<uint64_t> seed;
  std::optional<long long> threads;
  std::string output;
  bool quiet = false;
  bool json = false;
};

SearchGoal goal_of(const SearchOptions& options) {
  SearchGoal goal = options.goal;
  goal.alphabet = parse_alphabet(options.alphabet);
  goal.fdss = checked_fdss(options.fdss);
  for (const std::string& name : options.against) goal.against.push_back(load_and_note(name, ""));
  validate(goal);
  return goal;
}

/// Nothing if the search goes by correlation.
std::optional<DetectionScore> detection_score_of(const SearchOptions& options, const SearchGoal& goal) {
  if (fold_name(options.score) != "detection") {
    if (fold_name(options.score) != "correlation") {
      throw InputError(fmt::format("--score: '{}' is not allowed. Allowed: correlation, detection", options.score));
    }
    if (options.scenario.empty() && options.metric.empty() && options.settings.empty()) return std::nullopt;
    throw InputError("--scenario, --set and --metric are for --score detection");
  }
  if (options.scenario.empty()) throw InputError("--score detection needs --scenario FILE, with one interferer");
  if (goal.orthogonal > 1) throw InputError("--orthogonal is for --score correlation");
  const Scenario scenario = comparison_scenario(
      [&](const ScenarioOptions& all) { return open_scenario(options.scenario, all); }, {.settings = options.settings});
  const auto require_that = [&](bool holds, const std::string& problem) {
    if (!holds) throw InputError(fmt::format("{}: --score detection does not apply: {}", options.scenario, problem));
  };
  require_that(scenario.curves.size() == 1, "it needs one curve; add --set sweep= --set cases=");
  const Setup& setup = scenario.curves.front().setup;
  const Metric metric = ranking_metric(scenario, options.metric.empty() ? "bler" : options.metric);
  const std::string obstacle = PairModel::obstacle(setup, metric);
  require_that(obstacle.empty(), obstacle);
  require_that(setup.interferers[0].roams() && setup.interferers[0].signal.sequences == setup.signal.sequences,
               "it needs the interferer in another group of the same set");
  require_that(goal.length == setup.signal.sequence_length(),
               fmt::format("it needs --length {}", setup.signal.sequence_length()));
  return DetectionScore(setup, metric);
}

SearchBudget budget_of(const SearchOptions& options) {
  if (options.seconds && *options.seconds <= 0) throw InputError("--seconds must be more than 0");
  if (options.iterations && *options.iterations < 1) throw InputError("--iterations must be at least 1");
  return {options.iterations ? options.seconds : options.seconds.value_or(kDefaultSeconds), options.iterations,
          options.seed.value_or(1), thread_count(options.threads)};
}

void require_output_file(const std::filesystem::path& output) {
  std::error_code ignored;
  if (!output.has_filename() || (exists(output, ignored) && !is_regular_file(output, ignored))) {
    throw InputError(fmt::format("-o: '{}' is not the name of a regular file, such as mine.csv", output.string()));
  }
  require_writable_folder(output.parent_path());
}

/// Quoted where a shell would not take it as one word.
std::string shell_word(const std::string& text) {
  const auto is_plain = [](unsigned char c) {
    return std::isalnum(c) != 0 || std::string_view("_-./=:,+").find(c) != std::string_view::npos;
  };
  if (!text.empty() && std::ranges::all_of(text, is_plain)) return text;
  std::string quoted = "'";
  for (const char c : printable(text)) quoted += c == '\'' ? std::string("'\\''") : std::string(1, c);
  return quoted + "'";
}

/// Every flag that decides the result, for the file's origin.
std::string command_of(const SearchOptions& options, const SearchGoal& goal, const SearchBudget& budget) {
  std::string command = fmt::format("pucchsim seq search --length {} --alphabet {} --count {}", goal.length,
                                    name_of(goal.alphabet), goal.count);
  const auto add = [&](const char* flag, const auto& value) {
    if (value) command += fmt::format(" {} {}", flag, *value);
  };
  if (goal.orthogonal > 1) command += fmt::format(" --orthogonal {}", goal.orthogonal);
  if (goal.state_bits != kPnStateBits) command += fmt::format(" --state-bits {}", goal.state_bits);
  add("--fdss", options.fdss);
  add("--max-papr", goal.max_papr_db);
  add("--max-cm", goal.max_cm_db);
  add("--max-fluctuation", goal.max_fluctuation_db);
  add("--max-dip", goal.max_dip_db);
  for (const std::string& name : options.against) command += " --against " + shell_word(name);
  add("--max-against", goal.max_against);
  if (!options.scenario.empty()) command += " --score detection --scenario " + shell_word(options.scenario);
  for (const std::string& setting : options.settings) command += " --set " + shell_word(setting);
  if (!options.metric.empty()) command += " --metric " + shell_word(options.metric);
  add("--seconds", budget.seconds);
  add("--iterations", budget.iterations);
  return command + fmt::format(" --seed {}", budget.seed);
}

std::string search_progress(const SearchState& state, const std::optional<DetectionScore>& detection, double seconds) {
  std::string line = fmt::format("{:5.1f} s  {} candidates by {}", seconds, state.candidates, state.method);
  if (!state.score) return line;
  return fmt::format("{}, {} iterations, best {:#.4g}", line, state.iterations,
                     detection ? detection->rate_of(*state.score) : *state.score);
}

std::string shortfall(const SearchGoal& goal, const SearchState& state) {
  if (state.candidates >= goal.count) {
    return fmt::format("the {} sequences within the limits gave fewer than {} orthogonal subsets of {}; loosen a limit",
                       state.candidates, goal.count / goal.orthogonal, goal.orthogonal);
  }
  if (state.exhaustive) {
    return fmt::format(
        "no such set exists: an exhaustive search finds {} different sequences within the limits, not {}; loosen a "
        "limit or lower --count",
        state.candidates, goal.count);
  }
  return fmt::format("the search found {} of the {} sequences within the limits; loosen a limit or give it longer",
                     state.candidates, goal.count);
}

void print_result(const SearchOptions& options, const SymbolTable& table, const SearchState& state, double fdss,
                  const std::optional<DetectionScore>& detection) {
  const SequenceSet set = to_set(table);
  const SetEnvelope envelope = measure_envelope(set, fdss);
  const double correlation = correlate(set).max;
  if (correlation > 1 - 1e-9) fmt::print(stderr, "warning: the set has a fully correlated pair; loosen a limit\n");
  if (options.json) {
    Json result = {
        {"file", options.output},          {"command", table.origin},        {"max_papr_db", envelope.papr_db.max},
        {"max_cm_db", envelope.cm_db.max}, {"max_correlation", correlation}, {"method", state.method},
        {"candidates", state.candidates},  {"exhaustive", state.exhaustive}, {"iterations", state.iterations}};
    if (detection) {
      result["worst_pair"] = {{"snr_db", detection->snr_db()}, {"rate", detection->rate_of(state.score.value_or(0))}};
    }
    fmt::print("{}", json_text(result));
    return;
  }
  Table rows = {
      {"file", options.output},
      {"candidates", fmt::format("{} by {}{}", state.candidates, state.method, state.exhaustive ? " (all)" : "")},
      {"iterations", std::to_string(state.iterations)},
      {"max PAPR, dB", fmt::format("{:.4f}", envelope.papr_db.max)},
      {"max CM, dB", fmt::format("{:.4f}", envelope.cm_db.max)},
      {"max correlation, Method 1", fmt::format("{:.4f}", correlation)}};
  if (detection) {
    rows.push_back({fmt::format("worst pair's error rate at {:.2f} dB", detection->snr_db()),
                    fmt::format("{:.3e}", detection->rate_of(state.score.value_or(0)))});
  }
  print_table(rows, false, 2);
}

int run_search(const SearchOptions& options) {
  const Stopwatch clock;
  SearchBudget budget = budget_of(options);
  SearchGoal goal = goal_of(options);
  const std::optional<DetectionScore> detection = detection_score_of(options, goal);
  if (detection) goal.score = detection->for_search();
  require_output_file(options.output);
  std::string origin = command_of(options, goal, budget);
  budget.interrupted = &catch_interrupts();
  if (budget.seconds) {
    // --seconds bounds the whole command, so time is kept back to measure the pairs and to write the file.
    const double closing_seconds = 0.2 + 2e-7 * goal.count * goal.count * goal.length;
    budget.seconds = std::max(*budget.seconds / 2, *budget.seconds - clock.seconds() - closing_seconds);
  }

  StatusLine status;
  const SearchResult result = search_set(goal, budget, [&](const SearchState& state) {
    if (!options.quiet) status.show(search_progress(state, detection, clock.seconds()));
  });
  status.clear();
  const bool interrupted = *budget.interrupted;
  if (result.rows.empty()) {
    fmt::print(stderr, "{}: {}. Nothing was written.\n", interrupted ? "interrupted" : "error",
               shortfall(goal, result.state));
    return interrupted ? kInterrupted : kCheckFailed;
  }
  if (interrupted) origin += " (interrupted)";
  const SymbolTable table{options.output, origin, goal.alphabet, goal.length, result.rows};
  if (const auto kept = replace_keeping_old(options.output, table_file_text(table, goal.fdss))) {
    fmt::print(stderr, "the earlier file is now {}\n", printable(kept->string()));
  }
  print_result(options, table, result.state, goal.fdss, detection);
  return interrupted ? kInterrupted : kDone;
}

}  // namespace

Command search_command() {
  const auto options = std::make_shared<SearchOptions>();
  SearchGoal& goal = options->goal;
  return {
      "search",
      "Find a set within limits whose worst pair correlates least, or detects best",
      "  pucchsim seq search --length 12 --alphabet psk12 --count 30 --max-papr 2.1 -o mine.csv\n"
      "  pucchsim seq search --length 18 --alphabet pi2bpsk --fdss 0.28 --max-papr 1.2 --iterations 1e7 -o mine.csv\n"
      "  pucchsim seq search --length 12 --alphabet pi2bpsk-1d --count 4 --orthogonal 4 --max-papr 2 -o mine.csv\n"
      "  pucchsim seq search --length 12 --alphabet psk12 --max-papr 2.2 -o mine.csv \\\n"
      "      --score detection --scenario two-cells.yaml",
      {{"--length", "Elements of a sequence, 6 to 36", &goal.length, true},
       {"--alphabet", "qpsk, pskM, pi2bpsk, pi2bpsk-1d, psk8-time or pn", &options->alphabet, true},
       {"--count", "Sequences in the set (default: 30)", &goal.count},
       {"--max-papr", "Limit on each sequence's PAPR, dB", &goal.max_papr_db},
       {"--max-cm", "Limit on each sequence's cubic metric, dB", &goal.max_cm_db},
       {"--fdss", "PAPR and CM count under the shaping [-a, 1, -a] with this a", &options->fdss},
       {"--max-fluctuation", "Limit on strongest over weakest pair of subcarriers, dB", &goal.max_fluctuation_db},
       {"--max-dip", "Limit on mean power over the weakest subcarrier, dB", &goal.max_dip_db},
       {"--against", "An existing set, built in or a file; may be repeated", &options->against},
       {"--max-against", "Limit on the correlation with those sets", &goal.max_against},
       {"--orthogonal", "pi/2-BPSK: consecutive rows form orthogonal subsets of this size", &goal.orthogonal},
       {"--state-bits", "pn: bits of a register state (default: 24)", &goal.state_bits},
       {"--score", "Of a pair: correlation (Method 1; the default), or detection", &options->score},
       {"--scenario", "detection: the scenario whose error rate counts", &options->scenario, false, own_or_shipped},
       set_argument(options->settings),
       {"--metric", "detection: which error rate (default: bler)", &options->metric},
       {"--seconds", "Time for the whole command (default: 60, unless --iterations is given)", &options->seconds},
       {"--iterations", "A budget of moves instead, with which a seed repeats exactly", &options->iterations},
       {"--seed", "Default: 1", &options->seed},
       {"--threads", "Default: all cores", &options->threads},
       {"-o,--output", "The sequence file to write", &options->output, true},
       {"--quiet", "No progress", &options->quiet},
       {"--json", "Print the result as JSON", &options->json}},
      [options] { return run_search(*options); }};
}

}  // namespace pucchsim::seq
