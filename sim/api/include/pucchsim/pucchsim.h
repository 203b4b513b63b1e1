#pragma once

// The library interface of pucchsim. Source code written against it keeps compiling: later releases only add to it.
//
//     find_package(pucchsim REQUIRED)
//     target_link_libraries(my_program PRIVATE pucchsim::pucchsim)

#include <atomic>
#include <complex>
#include <cstdint>
#include <filesystem>
#include <map>
#include <memory>
#include <optional>
#include <stdexcept>
#include <string>
#include <vector>

namespace pucchsim::api {

/// A scenario, a set or a result file is wrong. The message names the place, the value and what is allowed.
class InputError : public std::runtime_error {
 public:
  using std::runtime_error::runtime_error;
};

std::string version();

/// A figure and its 95 % interval.
struct Metric {
  double value = 0;
  double low = 0;
  double high = 0;
  double events = 0;
  double total = 0;
};

struct Point {
  double snr_db = 0;
  std::uint64_t trials = 0;
  std::string stop;                       ///< errors, max_trials, trials or interrupted
  std::map<std::string, Metric> metrics;  ///< by name: bler, ber, ack_missed, nmse, ...
  std::optional<double> threshold = {};   ///< on the detection metric, where there is one
};

/// A figure is missing where the points do not lie on both sides of it.
struct RequiredSnr {
  double target = 0;
  std::optional<double> value;
  std::optional<double> low;
  std::optional<double> high;
};

/// Over the sequences of a set.
struct Spread {
  double max = 0;
  double min = 0;
  double mean = 0;
};

struct Curve {
  std::string label;
  std::string domain;
  Spread papr_db;
  Spread cm_db;
  std::map<std::string, RequiredSnr> required_snr_db;
  std::vector<Point> points;
  std::string path = {};          ///< grid or reduced
  std::vector<Curve> users = {};  ///< the points and required SNRs of each of the scenario's `users`
};

struct Result {
  std::string name;
  bool partial = false;
  std::vector<std::string> warnings;
  std::vector<Curve> curves;
  std::string json;  ///< all of it, as the content of a result.json
};

struct RunOptions {
  int threads = 0;                            ///< 0 for one on each processor; the counts do not depend on it
  const std::atomic<bool>* cancel = nullptr;  ///< setting it ends the run with a partial result
};

/// A checked scenario. Copies are cheap.
class Scenario {
 public:
  /// Each setting is KEY=VALUE, as after --set.
  static Scenario load(const std::filesystem::path& file, const std::vector<std::string>& settings = {});
  /// Files that the text names are relative to the working folder.
  static Scenario parse(const std::string& yaml, const std::vector<std::string>& settings = {});

  /// With every default filled in.
  std::string yaml() const;

  /// Simulates in this process and writes no file. It sets OpenBLAS to one thread.
  Result run(const RunOptions& options = {}) const;

 private:
  struct Content;
  explicit Scenario(std::shared_ptr<const Content> content) : content_(std::move(content)) {}

  std::shared_ptr<const Content> content_;
};

/// A result.json, or the folder that holds it.
Result read_result(const std::filesystem::path& path);

/// Sequences of one length, as they go onto the subcarriers.
using Sequences = std::vector<std::vector<std::complex<double>>>;

/// A built-in set, or a file. `alphabet` settles what a file leaves open.
Sequences load_set(const std::string& name_or_file, const std::string& alphabet = "");

struct SetMeasures {
  Spread papr_db;
  Spread cm_db;
  std::optional<double> method1;  ///< the largest correlation of any pair; none for a single sequence
  std::optional<double> method5;
};

/// PAPR and cubic metric with the shaping filter [-fdss, 1, -fdss], and correlation without it.
SetMeasures measure_set(const Sequences& sequences, double fdss = 0);

}  // namespace pucchsim::api
