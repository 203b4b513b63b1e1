#include <fmt/core.h>
#include <unistd.h>

#include <memory>
#include <nlohmann/json.hpp>

#include "sequences/catalogue.h"
#include "sim/cli/seq/printing.h"
#include "sim/cli/seq/subcommands.h"
#include "text/words.h"

namespace pucchsim::seq {
namespace {

struct Options {
  std::string set;
  std::string alphabet;
  bool csv = false;
  bool json = false;
};

/// A family has a range or a formula where a single set has a number.
Json number_or_text(const std::string& text) {
  const std::optional<double> number = parse_number(text);
  return number ? Json(static_cast<int>(*number)) : Json(text);
}

/// The origins, of which some are long, follow the table as numbered notes.
std::string catalogue_text(Table table) {
  std::vector<std::string> origins;
  for (size_t row = 1; row < table.size(); ++row) {
    std::string& origin = table[row].back();
    if (std::ranges::count(origins, origin) == 0) origins.push_back(origin);
    origin = fmt::format("[{}]", std::ranges::find(origins, origin) - origins.begin() + 1);
  }
  std::string text = fitted_text(table, 5) + '\n';
  for (size_t i = 0; i < origins.size(); ++i) text += wrapped(fmt::format("[{}] {}", i + 1, origins[i]));
  return text + "\nIn a name, L stands for the length.\n";
}

int list_sets(const Options& options) {
  require_one_format(options.csv, options.json);
  Table table = {{"name", "length", "size", "alphabet", "origin"}};
  Json sets = Json::array();
  for (const CatalogueEntry& entry : catalogue()) {
    table.push_back({entry.name, entry.length, entry.size, entry.alphabet, entry.origin});
    sets.push_back({{"name", entry.name},
                    {"length", number_or_text(entry.length)},
                    {"size", number_or_text(entry.size)},
                    {"alphabet", entry.alphabet},
                    {"origin", entry.origin}});
  }
  if (options.json) {
    fmt::print("{}", json_text({{"sets", sets}}));
  } else if (options.csv) {
    print_table(table, true, 0);
  } else {
    fmt::print("{}", catalogue_text(table));
  }
  return kDone;
}

/// Every digit, in columns that the file reader knows.
Table exact_table(const SequenceSet& set) {
  Table table = {{"index"}};
  for (const char* part : {"re", "im"}) {
    for (int k = 0; k < set.length(); ++k) table[0].push_back(fmt::format("{}{}", part, k));
  }
  for (const ComplexVector& row : set.rows) {
    std::vector<std::string>& cells = table.emplace_back(1, std::to_string(table.size() - 1));
    for (const Complex x : row) cells.push_back(fmt::format("{}", x.real()));
    for (const Complex x : row) cells.push_back(fmt::format("{}", x.imag()));
  }
  return table;
}

Table readable_table(const SequenceSet& set) {
  Table table = {{"index"}};
  for (int k = 0; k < set.length(); ++k) table[0].push_back(fmt::format("x{}", k));
  for (const ComplexVector& row : set.rows) {
    std::vector<std::string>& cells = table.emplace_back(1, std::to_string(table.size() - 1));
    for (const Complex x : row) {
      const std::string imaginary = fixed(x.imag(), 4);
      cells.push_back(fixed(x.real(), 4) + (imaginary.starts_with('-') ? "" : "+") + imaginary + "j");
    }
  }
  return table;
}

int show_set(const Options& options) {
  require_one_format(options.csv, options.json);
  const SequenceSet set = load_and_note(options.set, options.alphabet);
  if (options.json) {
    Json values = Json::array();
    for (const ComplexVector& row : set.rows) values.push_back(points_json(row));
    fmt::print("{}", json_text({{"name", set.name},
                                {"length", set.length()},
                                {"alphabet", set.alphabet},
                                {"origin", set.origin},
                                {"values", std::move(values)}}));
  } else if (options.csv) {
    print_table(exact_table(set), true, 0);
  } else {
    fmt::print("# {}: {} sequences of length {}, {}\n# origin: {}\n", printable(set.name), set.size(), set.length(),
               set.alphabet, printable(set.origin));
    // In a file or a pipe a sequence stays on one line, so that it can be read again.
    const Table table = readable_table(set);
    fmt::print("{}", isatty(STDOUT_FILENO) != 0 ? fitted_text(table, 0) : aligned_text(table, 0));
  }
  return kDone;
}

}  // namespace

Command list_command() {
  const auto options = std::make_shared<Options>();
  return {"list",
          "List the built-in sets",
          "  pucchsim seq list",
          {{"--csv", "Print CSV", &options->csv}, {"--json", "Print JSON", &options->json}},
          [options] { return list_sets(*options); }};
}

Command show_command() {
  const auto options = std::make_shared<Options>();
  return {"show",
          "Print the sequences of a set as they go onto the subcarriers",
          "  pucchsim seq show nr-type1-12\n"
          "  pucchsim seq show mine.txt --alphabet psk12 --csv",
          {{"SET", "A built-in set or a file", &options->set, true},
           {"--alphabet", kAlphabetHelp, &options->alphabet},
           {"--csv", "Print CSV with every digit, which is itself a sequence file", &options->csv},
           {"--json", "Print JSON", &options->json}},
          [options] { return show_set(*options); }};
}

}  // namespace pucchsim::seq
