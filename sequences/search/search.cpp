#include "sequences/search/search.h"

#include <algorithm>
#include <chrono>
#include <set>

#include "sequences/search/selection.h"
#include "sequences/search/sources.h"
#include "sequences/search/subsets.h"

namespace pucchsim::search {
namespace {

using Clock = std::chrono::steady_clock;

constexpr int64_t kMaxCandidates = 1 << 17;
constexpr int kMaxUnits = 8192;  // a pair table of 64 MiB
constexpr int kTasksPerBatch = 128;

// An iteration budget buys candidates at these prices, which make both stages take a similar time.
constexpr int64_t kIterationsPerCandidate = 64;
constexpr int64_t kIterationsPerRandomTask = 16384;
constexpr int64_t kMinCandidates = 2048;

/// Candidates in units of `unit_size` consecutive ones, the most promising first.
struct Shortlist {
  std::vector<Digits> members;
  int unit_size = 1;
};

std::vector<Digits> pick(const std::vector<Digits>& candidates, const std::vector<int>& indices) {
  std::vector<Digits> picked;
  picked.reserve(indices.size());
  for (const int index : indices) picked.push_back(candidates[index]);
  return picked;
}

class Search {
 public:
  Search(const SearchGoal& goal, const SearchBudget& budget, const std::function<void(const SearchState&)>& report)
      : goal_(goal), budget_(budget), report_(report), iterations_(budget.iterations.value_or(1LL << 53)) {}

  SearchResult run() {
    const std::vector<Digits> candidates = find_candidates();
    if (candidates.size() < goal_.count) return {state_};
    // A table costs the square of its size, which keeps it in proportion to an iteration budget.
    const int units = static_cast<int>(std::clamp<double>(2 * std::sqrt(iterations_), goal_.count + 256, kMaxUnits));
    if (goal_.orthogonal > 1) {
      choose_from(subsets_of(candidates, units), 1);
    } else {
      Shortlist singles{ranked(candidates)};
      // A set that is its own mirror image has half as many choices to get right, and is often the best one.
      const bool mirror = goal_.score.free_mirror && goal_.count % 2 == 0 && goal_.alphabet.kind != Alphabet::pn;
      if (mirror) choose_from(mirror_pairs(singles.members, units), 0.5);
      singles.members.resize(std::min<size_t>(singles.members.size(), units));
      choose_from(singles, 1);
      std::ranges::sort(best_rows_);
    }
    return {state_, best_rows_};
  }

 private:
  /// Holds once that share of the time now left has passed, or on an interrupt.
  StopTest after(double share) const {
    const auto elapsed = [this] { return std::chrono::duration<double>(Clock::now() - start_).count(); };
    const double deadline = std::lerp(elapsed(), budget_.seconds.value_or(1e100), share);
    return [this, elapsed, deadline] {
      return (budget_.interrupted != nullptr && *budget_.interrupted) || elapsed() >= deadline;
    };
  }

  int64_t candidates_wanted() const {
    return std::clamp(iterations_ / kIterationsPerCandidate, kMinCandidates, kMaxCandidates);
  }

  void report() const {
    if (report_) report_(state_);
  }

  CandidateSource choose_source() const {
    if (auto walk = even_odd_walk(goal_, budget_.seed)) return *std::move(walk);
    if (auto all = enumeration(goal_, budget_.seed)) return *std::move(all);
    return descent(goal_, budget_.seed);
  }

  std::vector<Digits> find_candidates() {
    const CandidateSource source = choose_source();
    state_.method = source.method;
    const int tasks =
        source.tasks.value_or(std::clamp<int64_t>(iterations_ / kIterationsPerRandomTask, kTasksPerBatch, 1 << 30));
    const StopTest half_time = after(0.5);
    const StopTest full_time = after(1);
    std::set<Digits> seen;
    std::vector<Digits> found;
    int done = 0;
    bool cut_short = false;
    while (done < tasks && found.size() < candidates_wanted()) {
      // Without enough for one set, the later stages have no use for their time.
      const StopTest& stop = found.size() < goal_.count ? full_time : half_time;
      if (stop()) break;
      // Batches start small, for the goals that nearly every sequence meets.
      std::vector<std::vector<Digits>> batch(std::min({kTasksPerBatch, done + 2, tasks - done}));
      done += run_tasks(static_cast<int>(batch.size()), budget_.threads, stop,
                        [&](int i) { batch[i] = source.run(done + i, stop); });
      cut_short = stop();
      for (const std::vector<Digits>& results : batch) {
        for (const Digits& digits : results) {
          if (seen.insert(digits).second) std::ranges::move(delayed_variants(goal_, digits), std::back_inserter(found));
        }
      }
      state_.candidates = static_cast<int>(found.size());
      report();
    }
    state_.exhaustive = done == source.tasks && !cut_short;
    return found;
  }

  std::vector<ComplexVector> sequences_of(const std::vector<Digits>& candidates) const {
    std::vector<ComplexVector> sequences;
    sequences.reserve(candidates.size());
    for (const Digits& digits : candidates) sequences.push_back(sequence_of(goal_, digits));
    return sequences;
  }

  std::vector<Digits> ranked(const std::vector<Digits>& candidates) const {
    return pick(candidates, least_crowded_first(goal_.score, sequences_of(candidates), budget_.threads, after(0.2)));
  }

  Shortlist subsets_of(const std::vector<Digits>& candidates, int sequences) const {
    const int size = goal_.orthogonal;
    const std::vector<int> indices =
        orthogonal_subsets(sequences_of(candidates), size, sequences / size, budget_.seed, budget_.threads, after(0.5));
    return {pick(candidates, indices), size};
  }

  Shortlist mirror_pairs(const std::vector<Digits>& candidates, int units) const {
    const StopTest stop = after(0.1);
    Shortlist pairs{{}, 2};
    std::set<Digits> images;
    for (const Digits& digits : candidates) {
      if (images.size() == units || stop()) break;
      const Digits image = mirrored(goal_, digits);
      if (image == digits || images.contains(digits) || !meets_limits(goal_, image)) continue;
      images.insert(image);
      pairs.members.insert(pairs.members.end(), {digits, image});
    }
    return pairs;
  }

  /// Spends that share of what is left of the budget on a shortlist, and keeps its set if it is the best so far.
  void choose_from(const Shortlist& list, double share) {
    if (list.members.size() < goal_.count) return;
    const StopTest stop = after(share);
    const int units = goal_.count / list.unit_size;
    const int least_units = units + 256 / list.unit_size;  // even a search that is out of time gets some choice
    const PairTable table = make_pair_table(goal_.score, sequences_of(list.members), list.unit_size, least_units,
                                            budget_.threads, after(share / 2));
    const int64_t spent = state_.iterations;
    const auto moves = static_cast<int64_t>(share * static_cast<double>(iterations_ - spent));
    select_units(table, units, moves, budget_.seed, budget_.threads, stop, [&](const Selection& selection) {
      state_.iterations = spent + selection.moves;
      const double score = static_cast<double>(selection.worst) / PairTable::kFull;
      if (!state_.score || score < *state_.score) {
        state_.score = score;
        best_rows_.clear();
        for (const int unit : selection.units) {
          for (int i = unit * list.unit_size; i < (unit + 1) * list.unit_size; ++i) {
            best_rows_.push_back(symbols_of(goal_, list.members[i]));
          }
        }
      }
      report();
    });
  }

  const SearchGoal& goal_;
  const SearchBudget& budget_;
  const std::function<void(const SearchState&)>& report_;
  int64_t iterations_;
  Clock::time_point start_ = Clock::now();
  SearchState state_;
  std::vector<Symbols> best_rows_;
};

}  // namespace

SearchResult search_set(const SearchGoal& goal, const SearchBudget& budget,
                        const std::function<void(const SearchState&)>& report) {
  validate(goal);
  if (!budget.seconds && !budget.iterations) throw std::invalid_argument("a search needs a budget");
  return Search(goal, budget, report).run();
}

}  // namespace pucchsim::search
