#pragma once

#include <cstdint>
#include <functional>
#include <optional>
#include <string>
#include <variant>
#include <vector>

namespace pucchsim {

enum ExitStatus { kDone = 0, kCheckFailed = 1, kBadInput = 2, kFailure = 3, kInterrupted = 130 };

/// A flag ("-o,--output") or a positional argument ("SCENARIO"), and the variable that receives it.
/// Numbers are read as in scenarios, so 1e6 is a whole number.
struct Argument {
  std::string names;
  std::string help;
  std::variant<bool*, int*, std::optional<long long>*, std::optional<uint64_t>*, std::optional<double>*, std::string*,
               std::vector<std::string>*>
      target;
  bool required = false;
  std::string (*resolve)(const std::string&) = nullptr;  ///< turns the text as typed into what it stands for
};

/// A command as plain data, which keeps the parser's heavy header in one file.
struct Command {
  std::string name;
  std::string summary;
  std::string examples;
  std::vector<Argument> arguments;
  std::function<int()> run;  ///< returns an ExitStatus; empty where there are subcommands
  std::vector<Command> subcommands;
};

}  // namespace pucchsim
