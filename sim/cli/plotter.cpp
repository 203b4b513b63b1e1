#include "sim/cli/plotter.h"

#include <fcntl.h>
#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <csignal>
#include <cstdlib>
#include <optional>
#include <thread>

#include "sim/cli/command.h"
#include "sim/cli/interrupt.h"
#include "text/files.h"
#include "text/words.h"

namespace pucchsim {
namespace {

constexpr int kNoMatplotlib = 99;

constexpr int kLifeline = 9;

// The working folder leaves the path before any import, so that no signal.py or plot.py of the user's is run. A
// notebook's backend means nothing here. The lifeline is a pipe that closes when pucchsim ends, even by kill -9.
constexpr const char* kLauncher = R"(
import sys
sys.path[:] = [folder for folder in sys.path if folder]
import os
sys.path[:] = [sys.argv.pop(1)] + [folder for folder in sys.path if os.path.realpath(folder) != os.path.realpath(".")]
import signal, threading
signal.signal(signal.SIGINT, signal.SIG_DFL)
threading.Thread(target=lambda: os.read(9, 1) or os._exit(3), daemon=True).start()
os.environ.update(MPLBACKEND="agg", OPENBLAS_NUM_THREADS="1")
try:
    import matplotlib
except ImportError:
    sys.exit(99)
from plot.cli import main
sys.exit(main(sys.argv[1:]))
)";

std::filesystem::path package_parent() {
  const std::optional<std::filesystem::path> package = installed_file("share/pucchsim/plot");
  if (!package) throw std::runtime_error("the plotting package share/pucchsim/plot is missing beside the program");
  return package->parent_path();
}

std::vector<std::string> interpreters() {
  if (const char* chosen = std::getenv("PUCCHSIM_PYTHON")) return {chosen};
  const char* path = std::getenv("PATH");
  std::vector<std::string> found = {"/usr/bin/python3"};
  for (const std::string& folder : split(path != nullptr ? path : "", ':')) {
    if (folder.starts_with('/')) found.push_back(folder + "/python3");
  }
  return found;
}

/// The exit status, or nothing if the program could not be started.
std::optional<int> spawn(std::vector<std::string> words) {
  std::vector<char*> argv;
  argv.reserve(words.size() + 1);
  for (std::string& word : words) argv.push_back(word.data());
  argv.push_back(nullptr);
  std::array<int, 2> lifeline{};
  if (pipe2(lifeline.data(), O_CLOEXEC) != 0) return std::nullopt;
  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, lifeline[0], kLifeline);
  pid_t child = 0;
  const bool started = posix_spawnp(&child, argv[0], &actions, nullptr, argv.data(), environ) == 0;
  posix_spawn_file_actions_destroy(&actions);
  int status = 0;
  while (started && waitpid(child, &status, WNOHANG) == 0) {
    if (was_interrupted()) kill(child, SIGKILL);
    std::this_thread::sleep_for(std::chrono::milliseconds(10));
  }
  for (const int end : lifeline) close(end);
  if (!started) return std::nullopt;
  if (WIFEXITED(status)) return WEXITSTATUS(status);
  if (was_interrupted()) throw Interrupted("interrupted while drawing; `pucchsim plot` draws a result again");
  return kFailure;
}

}  // namespace

int run_plotter(const std::vector<std::string>& arguments) {
  std::fflush(stdout);
  for (const std::string& python : interpreters()) {
    std::vector<std::string> words = {python, "-B", "-c", kLauncher, package_parent()};
    words.insert(words.end(), arguments.begin(), arguments.end());
    const std::optional<int> status = spawn(words);
    if (status && *status != kNoMatplotlib) return *status == kDone || *status == kBadInput ? *status : kFailure;
  }
  throw std::runtime_error(
      "no Python with matplotlib was found; install python3-matplotlib, or name an interpreter in PUCCHSIM_PYTHON");
}

void plot_into_folder(const std::filesystem::path& result, const std::filesystem::path& folder, bool report) {
  std::vector<std::string> arguments = {"--folder=" + folder.string()};
  if (report) arguments.push_back("--output=" + (folder / "report.html").string());
  arguments.insert(arguments.end(), {"--", result});
  try {
    if (run_plotter(arguments) != kDone) throw std::runtime_error("plotting failed");
  } catch (const Interrupted&) {
    throw;
  } catch (const std::runtime_error& error) {
    fmt::print(stderr, "warning: no figures: {}. The numbers are in {}\n", error.what(), result.string());
  }
}

}  // namespace pucchsim
