#include "sim/cli/command_line.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <unistd.h>

#include <CLI/App.hpp>
#include <CLI/Config.hpp>
#include <CLI/Formatter.hpp>
#include <cmath>
#include <limits>

#include "sim/cli/commands.h"
#include "sim/cli/interrupt.h"
#include "text/input_error.h"
#include "text/words.h"

namespace pucchsim {
namespace {

std::vector<Command> all_commands() {
  return {
      init_command(),        check_command(), run_command(),  compare_command(), coverage_command(), regress_command(),
      conformance_command(), papr_command(),  plot_command(), seq_command(),     grid_command(),     schema_command(),
  };
}

template <typename Number>
Number read_number(const Argument& argument, const std::string& text) {
  const std::optional<double> number = parse_number(text);
  if (!number) throw InputError(fmt::format("{}: '{}' is not a number", argument.names, text));
  const double limit = std::min(static_cast<double>(std::numeric_limits<Number>::max()), 0x1p53 - 1);
  if (std::is_integral_v<Number> && (*number != std::round(*number) || std::abs(*number) > limit)) {
    throw InputError(fmt::format("{}: '{}' is not a whole number of at most {:.0f}", argument.names, text, limit));
  }
  return static_cast<Number>(*number);
}

template <>
uint64_t read_number<uint64_t>(const Argument& argument, const std::string& text) {
  if (const std::optional<uint64_t> number = parse_unsigned(text)) return *number;
  throw InputError(fmt::format("{}: '{}' is not a whole number from 0 to 2^64 - 1", argument.names, text));
}

/// Declares one argument to CLI11, by the type of its target.
struct Declare {
  CLI::App& app;
  const Argument& argument;

  CLI::Option* operator()(bool* target) const { return app.add_flag(argument.names, *target, argument.help); }
  CLI::Option* operator()(std::string* target) const { return app.add_option(argument.names, *target, argument.help); }
  CLI::Option* operator()(std::vector<std::string>* target) const {
    // A repeated flag takes one value each time, so that it cannot swallow a positional argument.
    return app.add_option(argument.names, *target, argument.help)->allow_extra_args(!argument.names.starts_with('-'));
  }
  CLI::Option* operator()(int* target) const { return number<int>(target); }
  template <typename Number>
  CLI::Option* operator()(std::optional<Number>* target) const {
    return number<Number>(target);
  }

  template <typename Number, typename Target>
  CLI::Option* number(Target* target) const {
    const auto store = [target, &declared = argument](const std::string& text) {
      *target = read_number<Number>(declared, text);
    };
    return app.add_option_function<std::string>(argument.names, store, argument.help)->type_name("NUMBER");
  }
};

void declare(CLI::App& parent, const Command& command, const Command*& chosen) {
  CLI::App& app = *parent.add_subcommand(command.name, command.summary);
  app.footer(command.examples.empty() ? "" : "Examples:\n" + command.examples);
  for (const Argument& argument : command.arguments) {
    CLI::Option* option = std::visit(Declare{app, argument}, argument.target)->required(argument.required);
    if (argument.resolve != nullptr) option->transform(argument.resolve);
  }
  for (const Command& subcommand : command.subcommands) declare(app, subcommand, chosen);
  app.require_subcommand(command.subcommands.empty() ? 0 : 1);
  if (command.run) app.callback([&chosen, &command] { chosen = &command; });
}

void require_known_command(const std::string& name, const std::vector<Command>& commands) {
  std::vector<std::string> names;
  for (const Command& command : commands) {
    if (command.name == name) return;
    names.push_back(command.name);
  }
  const std::optional<std::string> nearest = nearest_name(name, names);
  throw InputError(fmt::format("'{}' is not a command{} The commands are {}", name,
                               nearest ? fmt::format("; did you mean '{}'?", *nearest) : ".", join(names, ", ")));
}

int parse_and_run(int argc, char** argv) {
  CLI::App app("Link-level simulator for the 5G NR uplink control channel and its reference signals", "pucchsim");
  app.set_version_flag("--version", "pucchsim " PUCCHSIM_VERSION);
  app.require_subcommand(1);
  const std::vector<Command> commands = all_commands();
  const Command* chosen = nullptr;
  for (const Command& command : commands) declare(app, command, chosen);
  app.footer(
      "Examples:\n"
      "  pucchsim init mine.yaml && pucchsim run mine.yaml\n"
      "  pucchsim compare mine.yaml --sets lte-12,nr-type1-12 --set 'interferers=[{sir_db: 6}]'\n"
      "  pucchsim plot results/runs/mine --figure bler -o bler.pdf\n"
      "  pucchsim run --help\n\n"
      "Exit status: 0 done, 1 a regression or requirement failed, 2 bad input, 3 other failure, 130 interrupted.");
  if (argc == 1) {
    fmt::print(stderr, "{}", app.help());
    return kBadInput;
  }
  if (argv[1][0] != '-') require_known_command(argv[1], commands);
  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return app.exit(error) == 0 ? kDone : kBadInput;
  }
  return chosen->run();
}

/// The next file to be opened would take the place of a closed stream, and receive the tables.
void occupy_closed_streams() {
  for (int stream = STDIN_FILENO; stream <= STDERR_FILENO; ++stream) {
    if (fcntl(stream, F_GETFD) < 0) open("/dev/null", stream == STDERR_FILENO ? O_WRONLY : O_RDONLY);
  }
}

}  // namespace

int run_command_line(int argc, char** argv) {
  occupy_closed_streams();
  try {
    const int status = parse_and_run(argc, argv);
    // An earlier flush may have failed, which only the error flag remembers.
    if (std::fflush(stdout) != 0 || std::ferror(stdout) != 0)
      throw std::runtime_error("cannot write to standard output");
    return status;
  } catch (const Interrupted& interruption) {
    std::fprintf(stderr, "warning: %s\n", interruption.what());
    return kInterrupted;
  } catch (const std::bad_alloc&) {
    std::fputs("error: out of memory; allow the job more, or use fewer --threads, antennas or curves\n", stderr);
    return kFailure;
  } catch (const std::exception& error) {
    std::fprintf(stderr, "error: %s\n", error.what());
    return dynamic_cast<const InputError*>(&error) != nullptr ? kBadInput : kFailure;
  }
}

}  // namespace pucchsim
