#pragma once

// The library interface of pucchsim. Source code written against it keeps compiling: later releases only add to it.
//
//     find_package(pucchsim REQUIRED)
//     target_link_libraries(my_program PRIVATE pucchsim::pucchsim)

#include <atomic>
#include <complex>
#include <cstdint>
#include <filesystem>
#include <functional>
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

/// A value and its 95 % interval, each as far as it is known.
struct Figure {
  std::optional<double> value;
  std::optional<double> low;
  std::optional<double> high;
};

/// coupling_loss_db = power_dbm - (noise_dbm + snr_db)
struct Coverage {
  std::string metric;
  double target = 0;
  Figure snr_db;
  double noise_dbm = 0;  ///< in the allocated PRBs
  double saturation_dbm = 0;
  Figure power_dbm;
  std::string limited_by;  ///< aclr, evm, inband, mask, cap or saturation
  Figure coupling_loss_db;
  Figure net_gain_db;  ///< over the first curve
};

struct Curve {
  std::string label;
  std::string domain;
  Spread papr_db;
  Spread cm_db;
  std::map<std::string, RequiredSnr> required_snr_db;
  std::vector<Point> points;
  std::string path = {};                  ///< grid or reduced
  std::vector<Curve> users = {};          ///< the points and required SNRs of each of the scenario's `users`
  std::optional<Coverage> coverage = {};  ///< in a whole result of coverage()
};

struct Result {
  std::string name;
  bool partial = false;
  std::vector<std::string> warnings;
  std::vector<Curve> curves;
  std::string json;  ///< all of it, as the content of a result.json
};

/// Sequences of one length, as they go onto the subcarriers.
using Sequences = std::vector<std::vector<std::complex<double>>>;

/// Where a scenario comes from, before it is read.
struct Source {
  std::filesystem::path file;                  ///< a scenario, or a result.json, which holds one
  std::string yaml = {};                       ///< if there is no file
  std::vector<std::string> settings = {};      ///< each KEY=VALUE, as after --set
  std::map<std::string, Sequences> sets = {};  ///< these stand in for sequence files of their names
};

/// In row-major order, with the trial as the first index.
using Samples = std::vector<std::complex<float>>;

/// The sizes of one user's occasion.
struct Layout {
  int antennas = 0;
  int symbols = 0;
  int subcarriers = 0;
  int bits = 0;                          ///< with the scheduling request, which comes last
  std::vector<std::uint8_t> hypotheses;  ///< [hypothesis][bit]: every payload; empty above 11 bits
  std::vector<int> symbol_times;         ///< [symbol]: counted from the start of the occasion's first slot
  std::vector<int> first_subcarriers;    ///< [symbol]: within the carrier
  int carrier_subcarriers = 0;
  int slots_per_frame = 0;

  std::size_t grid_size() const { return static_cast<std::size_t>(antennas) * symbols * subcarriers; }
};

/// What a receiver may know of many trials: never the payload or the channel.
struct Observation {
  Samples received;                   ///< [trial][antenna][symbol][subcarrier]; the signal has mean power 1
  std::vector<std::int32_t> slot;     ///< [trial]: of the occasion's first slot, within the frame
  std::vector<std::int32_t> n_id;     ///< [trial]
  std::vector<std::int32_t> group;    ///< [trial]: the sequence group, before group hopping
  std::vector<float> idle_energy;     ///< [trial]: on receiver.idle_prbs, over all antennas
  std::optional<double> noise_power;  ///< of one element; in a run, only with `receiver.noise: known`
  int user = 0;                       ///< 0 for the wanted one; `users` follow
  Layout layout;

  std::size_t trials() const { return slot.size(); }
  /// [trial][hypothesis][symbol][subcarrier], without spectral shaping. Each call works them out.
  Samples candidates() const;
  /// [trial][symbol][subcarrier], with zeros on the elements that depend on the payload.
  Samples pilots() const;

  struct Sender;
  std::shared_ptr<const Sender> sender;  ///< what those two need of the scenario; the library sets it
};

struct Decisions {
  std::vector<std::uint8_t> bits;  ///< [trial][bit], each 0 or 1
  std::vector<float> metric;       ///< [trial]: larger for "something was sent"; finite, or -infinity for a failed CRC
};

/// A receiver of your own, or a built-in one to run beside it.
struct Receiver {
  std::string name;  ///< in the labels of its curves
  /// It must decide each trial by itself. It is called on the thread that started the run, and what it throws comes
  /// out of the run. Empty for a built-in receiver.
  std::function<Decisions(Observation)> decide = {};
  std::vector<std::string> settings = {};  ///< for it alone, such as receiver.type=optimum
  std::size_t trials_per_call = 0;         ///< a multiple of 16; 0 for 4096, or as many as fit into 256 MiB
};

struct Progress {
  std::string step;          ///< what is being simulated
  double share_done = 0;     ///< of that step
  std::uint64_t trials = 0;  ///< of that step so far, over all points
};

struct RunOptions {
  int threads = 0;                            ///< 0 for one on each processor; the counts do not depend on it
  const std::atomic<bool>* cancel = nullptr;  ///< setting it ends the run with a partial result
  /// If any, each takes the place of the scenario's receiver in turn, on the same draws of the grid path.
  std::vector<Receiver> receivers = {};
  /// Called on the thread that started the run, a few times a second.
  std::function<void(const Progress&)> progress = {};
};

/// A checked scenario. Copies are cheap.
class Scenario {
 public:
  /// Each setting is KEY=VALUE, as after --set.
  static Scenario load(const std::filesystem::path& file, const std::vector<std::string>& settings = {});
  /// Files that the text names are relative to the working folder.
  static Scenario parse(const std::string& yaml, const std::vector<std::string>& settings = {});
  static Scenario open(const Source& source);

  /// With every default filled in.
  std::string yaml() const;

  /// Simulates in this process and writes no file. It sets OpenBLAS to one thread.
  Result run(const RunOptions& options = {}) const;

 private:
  struct Content;
  explicit Scenario(std::shared_ptr<const Content> content) : content_(std::move(content)) {}

  std::shared_ptr<const Content> content_;
};

/// A result.json, or the folder that holds it. A result of `papr` has labels for curves, and its figures in `json`.
Result read_result(const std::filesystem::path& path);

/// The text of result.csv.
std::string result_csv(const Result& result);

/// Its cells, row by row after the headings, without the apostrophes that keep a spreadsheet from running a label.
std::vector<std::vector<std::string>> result_cells(const Result& result);

/// Writes the files of a run, without figures. Those of an earlier run move into a folder under previous/.
void save_result(const Result& result, const std::filesystem::path& folder);

struct ComparedSet {
  std::string name_or_file;  ///< or one of Source::sets
  std::string label = {};    ///< if not that
};

struct Comparison {
  std::vector<ComparedSet> sets;  ///< the first is the reference
  std::string against = {};       ///< the set that the other cells keep using
  std::string metric = {};        ///< what to rank by; by default ack_missed, bler under a code, and else ber
};

/// As `pucchsim compare`, with at most one of RunOptions::receivers. The rankings are in Result::json.
Result compare(const Source& source, const Comparison& comparison, const RunOptions& options = {});

/// As `pucchsim coverage`, with at most one of RunOptions::receivers. Without a metric, each curve has its usual one.
/// The verdict is in Result::json.
Result coverage(const Source& source, const std::string& metric = "", const RunOptions& options = {});

struct DrawOptions {
  std::uint64_t trials = 0;
  double snr_db = 0;
  bool sent = true;                           ///< false leaves this user silent, and all else as it is
  std::uint64_t first = 0;                    ///< the number of the first trial
  std::optional<std::uint64_t> seed = {};     ///< in place of the scenario's
  const std::atomic<bool>* cancel = nullptr;  ///< setting it leaves the batch short
};

struct Batch {
  Observation observation;
  Samples channel;                    ///< like Observation::received; with the spectral shaping
  std::vector<std::uint8_t> payload;  ///< [trial][bit]; zeros if nothing was sent
};

/// One user's link in one curve of a scenario, which needs no snr_db. Copies are cheap, and threads may share one.
class Link {
 public:
  /// `curve` is a label, which a scenario with several curves needs.
  explicit Link(const Source& source, const std::string& curve = "", int user = 0);

  /// The link as text, with its sequences and taps, for another process or a later day. restore() reads it.
  std::string stored() const;
  static Link restore(const std::string& stored);

  Layout layout() const;
  /// From reading the scenario.
  std::vector<std::string> warnings() const;

  /// A trial depends on the scenario, the seed and its number alone. It is the one that a run with `engine.path: grid`
  /// and without importance sampling meets.
  Batch draw(const DrawOptions& options) const;

  /// The scenario's receiver on any grids. It reads `received` and `slot`; `n_id` and `group` may be empty where the
  /// scenario settles them, and `noise_power` and `idle_energy` where the receiver does not use them. A slot
  /// may be counted on through the frames.
  Decisions receive(Observation observation, const std::atomic<bool>* cancel = nullptr) const;

  /// Takes the phase of TS 38.211 5.4 off each symbol of `received`. Grids carry it if they were mixed down from the
  /// transmitter's `carrier_hz` with a steady oscillator, and went through a plain FFT. It needs `slot`.
  void remove_carrier_phase(Observation& observation, double carrier_hz) const;

  /// An observation without grids, whose candidates() and pilots() are those of this `slot`, `n_id` and `group`.
  Observation scheduled(const Observation& assigned) const;

  /// What a metric must exceed to count as sent; none if the scenario has no threshold. It is calibrated as in a run.
  /// The SNR is needed only where the threshold depends on it, and the scenario has not exactly one.
  std::optional<double> threshold(std::optional<double> snr_db = {}, const RunOptions& options = {}) const;

 private:
  struct Content;
  Link() = default;

  std::shared_ptr<const Content> content_;
};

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
