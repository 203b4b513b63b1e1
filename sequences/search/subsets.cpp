#include "sequences/search/subsets.h"

#include <algorithm>
#include <set>

#include "sequences/search/bank.h"

namespace pucchsim::search {
namespace {

constexpr int kAttemptsPerSubset = 4;
constexpr size_t kMaxPartners = 4096;  // of the candidates, drawn anew for each attempt
constexpr int kChoices = 3;            // a random one of the best few, or the attempts would repeat each other
constexpr int kSubsetOversampling = 8;

bool orthogonal(const ComplexVector& x, const ComplexVector& y) {
  Complex sum;
  for (size_t k = 0; k < x.size(); ++k) sum += x[k] * std::conj(y[k]);
  return std::norm(sum) < 1e-18;
}

/// The largest correlation with the members so far, and the index of a sequence that is orthogonal to them all.
using Partner = std::pair<float, int>;

/// The largest correlation within a subset, and its sorted members.
using Subset = std::pair<float, std::vector<int>>;

/// Has fewer than `size` members if it ran out of partners.
Subset grow_subset(std::span<const ComplexVector> sequences, int size, TaskDraws draws) {
  std::vector<Partner> partners(std::min(sequences.size(), kMaxPartners));
  const size_t first = draws.below(sequences.size());
  for (size_t i = 0; i < partners.size(); ++i) partners[i].second = static_cast<int>((first + i) % sequences.size());

  Subset subset;
  auto& [worst, members] = subset;
  while (true) {
    const auto [peak, member] = partners[draws.below(std::min<size_t>(kChoices, partners.size()))];
    worst = std::max(worst, peak);
    members.push_back(member);
    const ComplexVector& newest = sequences[member];
    std::erase_if(partners, [&](const Partner& partner) { return !orthogonal(newest, sequences[partner.second]); });
    if (members.size() == size || partners.empty()) break;

    std::vector<ComplexVector> rest;
    rest.reserve(partners.size());
    for (const Partner& partner : partners) rest.push_back(sequences[partner.second]);
    const std::vector<float> peaks =
        SequenceBank(rest, kSubsetOversampling).peaks(newest, static_cast<int>(rest.size()));
    for (size_t i = 0; i < partners.size(); ++i) partners[i].first = std::max(partners[i].first, peaks[i]);
    std::ranges::sort(partners);
  }
  std::ranges::sort(members);
  return subset;
}

}  // namespace

std::vector<int> orthogonal_subsets(std::span<const ComplexVector> sequences, int size, int wanted, uint64_t seed,
                                    int threads, const StopTest& stop) {
  std::vector<Subset> subsets(kAttemptsPerSubset * wanted);
  run_tasks(static_cast<int>(subsets.size()), threads, stop, [&](int attempt) {
    subsets[attempt] = grow_subset(sequences, size, TaskDraws(seed, DrawPurpose::subsets, attempt));
  });
  std::ranges::sort(subsets);
  std::set<std::vector<int>> seen;
  std::vector<int> indices;
  for (const auto& [worst, members] : subsets) {
    if (members.size() == size && seen.size() < wanted && seen.insert(members).second) {
      indices.insert(indices.end(), members.begin(), members.end());
    }
  }
  return indices;
}

}  // namespace pucchsim::search
