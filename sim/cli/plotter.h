#pragma once

#include <filesystem>
#include <string>
#include <vector>

namespace pucchsim {

/// Runs the plotting package with these arguments (see plot/cli.py) and returns its exit status.
int run_plotter(const std::vector<std::string>& arguments);

/// Writes every figure of a result file into `folder`, and report.html if asked. The numbers are safe by then, so a
/// failure is a warning.
void plot_into_folder(const std::filesystem::path& result, const std::filesystem::path& folder, bool report = false);

}  // namespace pucchsim
