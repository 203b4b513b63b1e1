#include "sim/cli/plotter.h"

#include <fmt/core.h>
#include <spawn.h>
#include <sys/wait.h>
#include <unistd.h>

#include <cstdlib>
#include <optional>

#include "sim/cli/command.h"
#include "text/files.h"
#include "text/words.h"

namespace pucchsim {
namespace {

constexpr int kNoMatplotlib = 99;

// Replacing sys.path[0] keeps a plot.py in the user's folder from standing in for the package.
constexpr const char* kLauncher = R"(
import signal, sys
signal.signal(signal.SIGINT, signal.SIG_DFL)
sys.path[0] = sys.argv.pop(1)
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
  pid_t child = 0;
  if (posix_spawnp(&child, argv[0], nullptr, nullptr, argv.data(), environ) != 0) return std::nullopt;
  int status = 0;
  while (waitpid(child, &status, 0) < 0 && errno == EINTR) continue;
  return WIFEXITED(status) ? WEXITSTATUS(status) : kFailure;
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
  } catch (const std::runtime_error& error) {
    fmt::print(stderr, "warning: no figures: {}. The numbers are in {}\n", error.what(), result.string());
  }
}

}  // namespace pucchsim
