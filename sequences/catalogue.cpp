#include "sequences/catalogue.h"

#include <fmt/core.h>

#include <algorithm>

#include "sequences/generators.h"
#include "sequences/reader/choices.h"
#include "sequences/reader/sequence_file.h"
#include "sequences/symbol_table.h"
#include "text/input_error.h"
#include "text/table.h"
#include "text/words.h"

namespace pucchsim {
namespace {

constexpr int kGroups = 30;

using Elements = std::vector<ComplexVector>;

template <int v>
Elements type1_groups(int length) {
  Elements rows;
  for (int u = 0; u < kGroups; ++u) rows.push_back(low_papr_type1(length, u, v));
  return rows;
}

/// Row N is the PUSCH DMRS of scrambling identity N in symbol 0 of slot 0, TS 38.211 6.4.1.1.1.2.
Elements type2_identities(int length) {
  Elements rows;
  for (uint32_t id = 0; id < kGroups; ++id) rows.push_back(low_papr_type2_gold(length, dmrs_c_init(0, id)));
  return rows;
}

/// Row N is the CP-OFDM DMRS of scrambling identity N in symbol 0 of slot 0, from PRB 0, TS 38.211 6.4.1.1.1.1.
Elements gold_identities(int length) {
  Elements rows;
  for (uint32_t id = 0; id < kGroups; ++id) rows.push_back(gold_qpsk(dmrs_c_init(0, id), length));
  return rows;
}

/// Every root of the nearest prime: at or below the length for direction -1, at or above it for +1.
template <int direction>
Elements zadoff_chu_roots(int length) {
  int prime = length;
  while (!is_prime(prime)) prime += direction;
  Elements rows;
  for (int root = 1; root < prime; ++root) rows.push_back(zadoff_chu(root, prime, length));
  return rows;
}

/// Sets that a formula gives at many lengths. Those below `first_length` are tables, if they exist.
struct Family {
  std::string_view stem;
  int first_length;
  int length_step;
  std::string_view size;
  std::string_view alphabet;
  std::string_view origin;
  Elements (*rows)(int length);
};

constexpr Family kFamilies[] = {
    {"lte", 30, 6, "30", "zadoff-chu", "TS 36.211 5.5.1.1, v = 0", type1_groups<0>},
    {"nr-gold", 4, 2, "30", "qpsk", "TS 38.211 6.4.1.1.1.1, c_init = 2^17 (2 row + 1) + 2 row", gold_identities},
    {"nr-type1", 30, 6, "30", "zadoff-chu", "TS 38.211 5.2.2, v = 0", type1_groups<0>},
    {"nr-type1-v1", 72, 6, "30", "zadoff-chu", "TS 38.211 5.2.2, v = 1 (the same in LTE)", type1_groups<1>},
    {"nr-type2", 30, 6, "30", "pi2bpsk", "TS 38.211 5.2.3.1, c_init = 2^17 (2 row + 1) + 2 row", type2_identities},
    {"zc", 3, 1, "P - 1", "zadoff-chu", "every root of the largest prime P <= L, extended", zadoff_chu_roots<-1>},
    {"zc-truncated", 3, 1, "P - 1", "zadoff-chu", "every root of the smallest prime P >= L, truncated",
     zadoff_chu_roots<1>},
};

std::string lengths_of(const Family& family) {
  return fmt::format("{}, {} .. {}", family.first_length, family.first_length + family.length_step, kMaxSequenceLength);
}

SequenceSet family_member(const Family& family, const std::string& digits) {
  const double length = parse_number(digits).value_or(0);
  if (length < family.first_length || length > kMaxSequenceLength || std::fmod(length, family.length_step) != 0) {
    const bool has_tables = find_table(fmt::format("{}-6", family.stem)) != nullptr;
    throw InputError(fmt::format("there is no {0}-{1}: {0}-L has the lengths {2}{3}", family.stem, digits,
                                 has_tables ? "6, 12, 18, 24, " : "", lengths_of(family)));
  }
  return {fmt::format("{}-{}", family.stem, length), std::string(family.alphabet), std::string(family.origin),
          family.rows(static_cast<int>(length)), 0};
}

/// The compiled-in tables, and the two choices of 30 rows that the PN study offers from each of its own.
const std::vector<SymbolTable>& named_tables() {
  static const std::vector<SymbolTable> tables = [] {
    std::vector<SymbolTable> all;
    for (const SymbolTable& table : builtin_tables()) {
      all.push_back(table);
      if (!table.name.starts_with("pn-zc")) continue;
      all.push_back({table.name + "-option1",
                     table.origin + ", first 30",
                     table.alphabet,
                     table.length,
                     {table.rows.begin(), table.rows.begin() + kGroups}});
      all.push_back({table.name + "-option2",
                     table.origin + ", last 30",
                     table.alphabet,
                     table.length,
                     {table.rows.end() - kGroups, table.rows.end()}});
    }
    const auto order = [](const SymbolTable& table) {
      return std::pair(table.name.substr(0, table.name.rfind('-')), table.length);
    };
    std::ranges::stable_sort(all, {}, order);
    return all;
  }();
  return tables;
}

}  // namespace

std::vector<CatalogueEntry> catalogue() {
  std::vector<CatalogueEntry> entries;
  for (const SymbolTable& table : named_tables()) {
    entries.push_back({table.name, std::to_string(table.length), std::to_string(table.rows.size()),
                       name_of(table.alphabet), table.origin});
  }
  for (const Family& family : kFamilies) {
    entries.push_back({fmt::format("{}-L", family.stem), lengths_of(family), std::string(family.size),
                       std::string(family.alphabet), std::string(family.origin)});
  }
  return entries;
}

std::optional<SequenceSet> builtin_set(std::string_view name) {
  const std::string folded = fold_name(trim(name));
  for (const SymbolTable& table : named_tables()) {
    if (fold_name(table.name) == folded) return to_set(table);
  }
  for (const Family& family : kFamilies) {
    const std::string stem = fold_name(family.stem);
    if (folded.size() > stem.size() && folded.starts_with(stem) &&
        folded.find_first_not_of("0123456789", stem.size()) == std::string::npos) {
      return family_member(family, folded.substr(stem.size()));
    }
  }
  return std::nullopt;
}

std::optional<std::filesystem::path> set_file(std::string_view name, const std::filesystem::path& folder) {
  // The longest name comes first, since a file may have a colon in its own.
  for (size_t end = name.size(); end > 0 && end != std::string_view::npos; end = name.rfind(':', end - 1)) {
    const std::filesystem::path path = folder / name.substr(0, end);
    std::error_code error;
    if (exists(path, error) || (error && error != std::errc::filename_too_long)) return path;
  }
  return std::nullopt;
}

SequenceSet load_set(std::string_view name_or_file, const std::filesystem::path& folder, std::string_view alphabet) {
  // A misspelt alphabet is an error even where it is not needed.
  if (reader::Choices unused; !alphabet.empty()) reader::choose(unused, "alphabet", alphabet);
  // Names are compared without their separators, so a path such as zc/12 must not be taken for one.
  if (name_or_file.find('/') == std::string_view::npos) {
    if (std::optional<SequenceSet> set = builtin_set(name_or_file)) return *std::move(set);
  }
  const std::filesystem::path path = folder / name_or_file;
  if (const std::optional<std::filesystem::path> file = set_file(name_or_file, folder)) {
    return reader::read_sequence_file(*file, alphabet, std::string_view(path.native()).substr(file->native().size()));
  }

  std::vector<std::string> names;
  for (const CatalogueEntry& entry : catalogue()) names.push_back(entry.name);
  const std::optional<std::string> nearest = nearest_name(name_or_file, names);
  throw InputError(
      fmt::format("'{}' is not a built-in set, and there is no file {}{} `pucchsim seq list` names the sets",
                  printable(name_or_file), printable(path.string()),
                  nearest ? fmt::format("; did you mean '{}'?", *nearest) : "."));
}

}  // namespace pucchsim
