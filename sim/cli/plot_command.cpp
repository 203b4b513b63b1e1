#include <memory>

#include "sim/cli/commands.h"
#include "sim/cli/plotter.h"

namespace pucchsim {

Command plot_command() {
  struct Options {
    std::vector<std::string> results;
    std::string output;
    std::string figure;
    bool json = false;
  };
  const auto options = std::make_shared<Options>();
  const auto run = [options] {
    std::vector<std::string> arguments;
    if (!options->output.empty()) arguments.push_back("--output=" + options->output);
    if (!options->figure.empty()) arguments.push_back("--figure=" + options->figure);
    if (options->json) arguments.emplace_back("--json");
    arguments.emplace_back("--");
    arguments.insert(arguments.end(), options->results.begin(), options->results.end());
    return run_plotter(arguments);
  };
  return {
      "plot",
      "Draw result files, or gather them in an HTML report",
      "  pucchsim plot results/runs/quickstart -o curves.pdf\n"
      "  pucchsim plot a/result.json b/result.json --figure bler -o bler.svg\n"
      "  pucchsim plot results/runs/quickstart paper.csv --figure bler\n"
      "  pucchsim plot results/runs/quickstart -o report.html",
      {{"RESULT", "Result files, the folders that hold them, or CSV curves to lay over them", &options->results, true},
       {"-o,--output", "A .png, .svg, .pdf or .html file (default: a .png beside the first result)", &options->output},
       {"--figure", "One figure by name, such as bler or nmse (default: the overview)", &options->figure},
       {"--json", "Print the written files as JSON", &options->json}},
      run};
}

}  // namespace pucchsim
