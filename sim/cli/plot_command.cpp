#include <memory>

#include "sim/cli/commands.h"
#include "sim/cli/plotter.h"

namespace pucchsim {

Command plot_command() {
  struct Options {
    std::vector<std::string> results;
    std::string output;
    std::string figure;
    std::string x;
    std::string title;
    std::string labels;
    std::vector<std::string> only;
    std::string xlim;
    std::string ylim;
    std::string size;
    bool json = false;
  };
  const auto options = std::make_shared<Options>();
  const auto run = [options] {
    std::vector<std::string> arguments;
    const auto pass = [&](const std::string& flag, const std::string& value) {
      if (!value.empty()) arguments.push_back(flag + "=" + value);
    };
    pass("--output", options->output);
    pass("--figure", options->figure);
    pass("--x", options->x);
    pass("--title", options->title);
    pass("--labels", options->labels);
    for (const std::string& pattern : options->only) pass("--only", pattern);
    pass("--xlim", options->xlim);
    pass("--ylim", options->ylim);
    pass("--size", options->size);
    if (options->json) arguments.emplace_back("--json");
    arguments.emplace_back("--");
    arguments.insert(arguments.end(), options->results.begin(), options->results.end());
    return run_plotter(arguments);
  };
  return {
      "plot",
      "Draw result files, or gather them in an HTML report",
      "  pucchsim plot results/runs/mine --figure bler --size 3.5x3 -o bler.pdf\n"
      "  pucchsim plot two four --labels '2 antennas,4 antennas' -o both.svg\n"
      "  pucchsim plot results/runs/mine --figure required_snr --x sir_db\n"
      "  pucchsim plot results/runs/mine paper.csv --figure bler --ylim 1e-3:1\n"
      "  pucchsim plot results/runs/mine -o report.html",
      {{"RESULT", "Result files, the folders that hold them, or CSV curves to lay over them", &options->results, true},
       {"-o,--output", "A .png, .svg, .pdf or .html file (default: a .png beside the first result)", &options->output},
       {"--figure", "One figure by name, such as bler, required_snr or roc (default: the overview)", &options->figure},
       {"--x", "The swept key for the x axis, such as sir_db; or snr_db", &options->x},
       {"--title", "A title above the figure", &options->title},
       {"--labels", "The legend: a name for each line or for each file, separated by commas", &options->labels},
       {"--only", "Only curves whose label has this text; * is a wildcard. May be repeated", &options->only},
       {"--xlim", "The range of the x axis, as FROM:TO; either may be left out", &options->xlim},
       {"--ylim", "The range of the y axis, such as 1e-4:1", &options->ylim},
       {"--size", "The size of the image in inches, such as 3.5x3; or 9x7cm", &options->size},
       {"--json", "Print the written files as JSON", &options->json}},
      run};
}

}  // namespace pucchsim
