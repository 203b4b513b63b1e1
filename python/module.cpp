// pucchsim._core: the installed interface, with NumPy arrays for its vectors. The package around it checks arguments
// and gives the results their shape.
#include <pucchsim/pucchsim.h>
#include <pybind11/complex.h>
#include <pybind11/numpy.h>
#include <pybind11/stl.h>

#include <csignal>
#include <functional>
#include <utility>

namespace {

namespace api = pucchsim::api;
namespace py = pybind11;
using namespace py::literals;

// Before 2.12, pybind11 reads a dtype's item size from where NumPy 1 has it, and under NumPy 2 finds 0. So arrays are
// made and read in the next two functions alone, which never ask for it.

/// A flat array that takes the vector's memory over.
template <typename T>
py::array to_array(std::vector<T> values) {
  auto* kept = new std::vector<T>(std::move(values));
  const py::capsule owner(kept, [](void* vector) { delete static_cast<std::vector<T>*>(vector); });
  return py::array_t<T>({kept->size()}, {sizeof(T)}, kept->data(), owner);
}

template <typename T>
std::vector<T> to_vector(const py::object& values) {
  if (values.is_none()) return {};
  const py::array_t<T, py::array::c_style | py::array::forcecast> array(values);
  return {array.data(), array.data() + array.size()};
}

/// The values through a vector of each type that crosses the interface.
py::tuple round_trip(const py::object& values) {
  return py::make_tuple(to_array(to_vector<uint8_t>(values)), to_array(to_vector<int32_t>(values)),
                        to_array(to_vector<float>(values)), to_array(to_vector<std::complex<float>>(values)));
}

template <typename Function>
auto without_gil(Function function) {
  const py::gil_scoped_release released;
  return function();
}

/// Python only notes a Ctrl-C until its own code runs again. For as long as this lives, one also sets a flag at once.
/// That is done only where it would raise KeyboardInterrupt: on the main thread, under the usual handler.
class Interrupts {
 public:
  Interrupts() {
    const py::module_ signal = py::module_::import("signal");
    const py::module_ threading = py::module_::import("threading");
    is_usual_ = threading.attr("current_thread")().is(threading.attr("main_thread")()) &&
                signal.attr("getsignal")(SIGINT).is(signal.attr("default_int_handler"));
    if (!is_usual_) return;
    // A receiver may itself call the library, within a run.
    if (depth++ > 0) return;
    pressed = false;
    sigaction(SIGINT, nullptr, &former);
    struct sigaction own = former;
    own.sa_handler = [](int number) {
      pressed = true;
      former.sa_handler(number);
    };
    sigaction(SIGINT, &own, nullptr);
  }
  ~Interrupts() {
    if (is_usual_ && --depth == 0) sigaction(SIGINT, &former, nullptr);
  }
  Interrupts(const Interrupts&) = delete;
  Interrupts& operator=(const Interrupts&) = delete;

  std::atomic<bool>* flag() { return is_usual_ ? &pressed : &own_; }

  /// Raises KeyboardInterrupt after a Ctrl-C. For work that has no partial result to return.
  void raise_if_set() {
    if (!*flag()) return;
    if (PyErr_CheckSignals() == 0) PyErr_SetNone(PyExc_KeyboardInterrupt);
    throw py::error_already_set();
  }

 private:
  inline static std::atomic<bool> pressed;
  inline static struct sigaction former;
  inline static int depth = 0;
  std::atomic<bool> own_;
  bool is_usual_ = false;
};

api::Source to_source(const py::handle& source) {
  return {source.attr("file").cast<std::string>(), source.attr("yaml").cast<std::string>(),
          source.attr("settings").cast<std::vector<std::string>>(),
          source.attr("sets").cast<std::map<std::string, api::Sequences>>()};
}

py::dict to_dict(const api::Layout& layout) {
  return py::dict("grid"_a = py::make_tuple(layout.antennas, layout.symbols, layout.subcarriers),
                  "bits"_a = layout.bits, "hypotheses"_a = to_array(layout.hypotheses),
                  "symbol_times"_a = to_array(layout.symbol_times),
                  "first_subcarriers"_a = to_array(layout.first_subcarriers),
                  "carrier_subcarriers"_a = layout.carrier_subcarriers, "slots_per_frame"_a = layout.slots_per_frame);
}

py::dict to_dict(api::Observation observation) {
  py::dict fields = to_dict(observation.layout);
  fields["received"] = to_array(std::exchange(observation.received, {}));
  fields["idle_energy"] = to_array(std::exchange(observation.idle_energy, {}));
  fields["slot"] = to_array(observation.slot);
  fields["n_id"] = to_array(observation.n_id);
  fields["group"] = to_array(observation.group);
  fields["noise_power"] = observation.noise_power;
  fields["user"] = observation.user;
  fields["waveforms"] = std::move(observation);
  return fields;
}

py::dict to_dict(const api::Spread& spread) {
  return py::dict("max"_a = spread.max, "min"_a = spread.min, "mean"_a = spread.mean);
}

/// The callbacks borrow their Python objects, so they can be copied without the GIL.
api::RunOptions to_options(const py::handle& options, Interrupts& interrupts) {
  api::RunOptions converted{options.attr("threads").cast<int>(), interrupts.flag()};
  const auto on_error = [&interrupts](const py::error_already_set& error) {
    if (error.matches(PyExc_KeyboardInterrupt)) *interrupts.flag() = true;
    return error.matches(PyExc_KeyboardInterrupt);
  };
  converted.progress = [options, on_error](const api::Progress& progress) {
    const py::gil_scoped_acquire held;
    try {
      options.attr("progress")(progress.step, progress.share_done, progress.trials);
    } catch (const py::error_already_set& error) {
      if (!on_error(error)) throw;
    }
  };
  for (const py::handle receiver : options.attr("receivers")) {
    api::Receiver& added = converted.receivers.emplace_back();
    added.name = receiver.attr("name").cast<std::string>();
    added.settings = receiver.attr("settings").cast<std::vector<std::string>>();
    added.trials_per_call = options.attr("trials_per_call").cast<size_t>();
    if (receiver.attr("function").is_none()) continue;
    added.decide = [receiver, on_error](api::Observation observation) {
      const py::gil_scoped_acquire held;
      try {
        const py::tuple decided = receiver.attr("decide")(to_dict(std::move(observation)));
        return api::Decisions{to_vector<uint8_t>(decided[0]), to_vector<float>(decided[1])};
      } catch (const py::error_already_set& error) {
        on_error(error);
        throw;
      }
    };
  }
  return converted;
}

/// The result's JSON, and whether Ctrl-C was pressed.
py::tuple simulate(const py::handle& options, const std::function<api::Result(const api::RunOptions&)>& work) {
  Interrupts interrupts;
  const api::RunOptions converted = to_options(options, interrupts);
  const api::Result result = without_gil([&] { return work(converted); });
  const bool interrupted = *interrupts.flag();
  if (interrupted && PyErr_CheckSignals() != 0) PyErr_Clear();  // the package raises it, with the partial result
  return py::make_tuple(result.json, interrupted);
}

py::tuple run(const py::handle& source, const py::handle& options) {
  return simulate(options, [from = to_source(source)](const api::RunOptions& converted) {
    return api::Scenario::open(from).run(converted);
  });
}

py::tuple compare(const py::handle& source, const std::vector<std::string>& sets,
                  const std::vector<std::string>& labels, const std::string& against, const std::string& metric,
                  const py::handle& options) {
  api::Comparison comparison{{}, against, metric};
  for (size_t i = 0; i < sets.size(); ++i) comparison.sets.push_back({sets[i], labels.at(i)});
  return simulate(options, [&, from = to_source(source)](const api::RunOptions& converted) {
    return api::compare(from, comparison, converted);
  });
}

py::tuple coverage(const py::handle& source, const std::string& metric, const py::handle& options) {
  return simulate(options, [&, from = to_source(source)](const api::RunOptions& converted) {
    return api::coverage(from, metric, converted);
  });
}

py::dict draw(const api::Link& link, uint64_t trials, double snr_db, bool sent, uint64_t first,
              std::optional<uint64_t> seed) {
  Interrupts interrupts;
  api::Batch batch = without_gil([&] { return link.draw({trials, snr_db, sent, first, seed, interrupts.flag()}); });
  interrupts.raise_if_set();
  py::dict fields = to_dict(std::move(batch.observation));
  fields["channel"] = to_array(std::move(batch.channel));
  fields["payload"] = to_array(std::move(batch.payload));
  return fields;
}

py::tuple receive(const api::Link& link, const py::object& received, const py::object& slot, const py::object& n_id,
                  const py::object& group, const py::object& idle_energy, std::optional<double> noise_power,
                  std::optional<double> carrier_hz) {
  api::Observation observation{to_vector<std::complex<float>>(received),
                               to_vector<int32_t>(slot),
                               to_vector<int32_t>(n_id),
                               to_vector<int32_t>(group),
                               to_vector<float>(idle_energy),
                               noise_power};
  Interrupts interrupts;
  api::Decisions decisions = without_gil([&] {
    if (carrier_hz) link.remove_carrier_phase(observation, *carrier_hz);
    return link.receive(std::move(observation), interrupts.flag());
  });
  interrupts.raise_if_set();
  return py::make_tuple(to_array(std::move(decisions.bits)), to_array(std::move(decisions.metric)));
}

api::Observation waveforms(const api::Link& link, const py::object& slot, const py::object& n_id,
                           const py::object& group) {
  return link.scheduled({{}, to_vector<int32_t>(slot), to_vector<int32_t>(n_id), to_vector<int32_t>(group)});
}

std::optional<double> threshold(const api::Link& link, std::optional<double> snr_db) {
  Interrupts interrupts;
  try {
    return without_gil([&] { return link.threshold(snr_db, {0, interrupts.flag()}); });
  } catch (const std::runtime_error&) {
    interrupts.raise_if_set();
    throw;
  }
}

py::dict measure(const api::Sequences& sequences, double fdss) {
  const api::SetMeasures measures = without_gil([&] { return api::measure_set(sequences, fdss); });
  return py::dict("papr_db"_a = to_dict(measures.papr_db), "cm_db"_a = to_dict(measures.cm_db),
                  "method1"_a = measures.method1, "method5"_a = measures.method5);
}

}  // namespace

PYBIND11_MODULE(_core, module) {
  const auto& input_error = py::register_exception<api::InputError>(module, "InputError", PyExc_ValueError);
  input_error.attr("__module__") = "pucchsim";
  input_error.attr("__doc__") = "Something that was given is wrong. The message names it, and says what is allowed.";
  py::class_<api::Observation>(module, "Waveforms")
      .def("candidates",
           [](const api::Observation& of) { return to_array(without_gil([&] { return of.candidates(); })); })
      .def("pilots", [](const api::Observation& of) { return to_array(without_gil([&] { return of.pilots(); })); });
  py::class_<api::Link>(module, "Link")
      .def(py::init([](const py::handle& source, const std::string& curve, int user) {
        return api::Link(to_source(source), curve, user);
      }))
      .def("stored", &api::Link::stored)
      .def_static("restore", &api::Link::restore)
      .def("waveforms", waveforms)
      .def("layout", [](const api::Link& link) { return to_dict(link.layout()); })
      .def("warnings", &api::Link::warnings)
      .def("draw", draw)
      .def("receive", receive)
      .def("threshold", threshold);
  module.def("version", api::version);
  module.def("round_trip", round_trip);
  module.def("run", run);
  module.def("compare", compare);
  module.def("coverage", coverage);
  module.def("measure", measure);
  module.def("load_set", api::load_set);
  module.def("check_result", [](const std::string& path) { api::read_result(path); });
  module.def("result_cells", [](const std::string& json) { return api::result_cells({.json = json}); });
  module.def("save_result",
             [](const std::string& json, const std::string& folder) { api::save_result({.json = json}, folder); });
}
