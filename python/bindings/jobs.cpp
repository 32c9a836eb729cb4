// Work on whole recordings.

#include <chrono>
#include <limits>

#include "bindings.hpp"
#include "fields.hpp"
#include "job/job.hpp"
#include "read/text/typed_values.hpp"

namespace fastcal::python {
namespace {

// Taking the GIL from a busy thread costs 5 ms, so Ctrl-C is looked for only this often.
constexpr std::chrono::milliseconds kSignalInterval{100};

/// Sets one member of an override, by the keyword of `calibrate`.
void set_override(job::Override& entry, const std::string& key, nb::handle value) {
  using PinnedOrAuto = job::Override::PinnedOrAuto;
  if (key == "guess") entry.guess = to_pose(nb::cast<std::vector<double>>(value));
  if (key == "time_offset") entry.time_offset.emplace(nb::cast<PinnedOrAuto>(value));
  if (key == "scale") entry.scale.emplace(nb::cast<PinnedOrAuto>(value));
  if (key == "memory_s") entry.memory_s = nb::cast<double>(value);
  if (key == "unit") entry.unit_m = io::parse_unit(nb::cast<std::string>(value));
  if (key == "columns") entry.columns = nb::cast<std::string>(value);
  if (key == "times") entry.times = to_path(value);
  if (key == "intrinsics") entry.intrinsics = to_path(value);
  if (key == "kind") entry.kind = nb::cast<std::string>(value);
  if (key == "joint") entry.joint = nb::cast<std::string>(value);
  if (key == "invert") entry.invert = nb::cast<bool>(value);
}

nb::tuple run_request(const job::Request& request) {
  std::optional<nb::python_error> interruption;
  auto last_look = std::chrono::steady_clock::now();
  job::Hooks hooks;
  hooks.on_progress = [&](const char*, double) {
    if (std::chrono::steady_clock::now() - last_look < kSignalInterval) return true;
    const nb::gil_scoped_acquire acquired;
    last_look = std::chrono::steady_clock::now();
    if (acquired && PyErr_CheckSignals() != 0) interruption.emplace();
    return !interruption;
  };
  std::optional<job::Outcome> outcome;
  try {
    outcome = without_gil([&] { return job::run(request, hooks); });
  } catch (const Error&) {
    if (PyErr_CheckSignals() != 0) throw nb::python_error();  // The signal itself broke off a read.
    throw;
  }
  if (!outcome) throw nb::python_error(std::move(interruption.value()));

  return nb::make_tuple(to_fields(outcome->result), to_fields(outcome->checks), write(outcome->frames));
}

/// Stamps and rows as bytes, with a row of NaN for each gap; their kind; and the warnings.
nb::tuple read_samples(nb::handle location) {
  const std::string input = to_path(location);
  std::vector<std::string> warnings;
  std::vector<Stamp> stamps;
  std::vector<double> rows;
  const io::BagReading bags{{}, this_python()};
  const SensorKind kind = without_gil([&] {
    const io::OpenInputs opened = io::open_inputs({io::parse_input(input)}, {}, bags);
    for (Observation sample; opened.inputs[0].observations->next(sample);) {
      if (sample.after_gap)
        rows.insert(rows.end(), Coordinates::SizeAtCompileTime, std::numeric_limits<double>::quiet_NaN());
      rows.insert(rows.end(), sample.values.begin(), sample.values.end());
      stamps.insert(stamps.end(), sample.after_gap ? 2 : 1, sample.stamp_ns);
    }
    warnings = messages_of(opened.findings());
    return opened.inputs[0].kind;
  });
  nb::list texts;
  for (const std::string& warning : warnings) texts.append(to_str(warning));
  return nb::make_tuple(nb::bytearray(stamps.data(), stamps.size() * sizeof(Stamp)),
                        nb::bytearray(rows.data(), rows.size() * sizeof(double)), to_string(kind), texts);
}

}  // namespace

void bind_jobs(nb::module_& module) {
  using job::Request;
  nb::class_<Request>(module, "Request")
      .def(nb::init<>())
      .def("add_file",
           [](Request& self, const std::string& name, nb::handle location) {
             io::InputSpec spec;
             spec.location = to_path(location);
             if (nb::isinstance<nb::str>(location)) spec = io::parse_input(spec.location);
             if (!name.empty()) spec.name = name;
             self.inputs.push_back(std::move(spec));
           })
      .def("add_arrays",
           [](Request& self, const std::string& name, const SampleArrays& arrays) {
             self.in_memory[name] = without_gil([&] { return to_samples(name, arrays); });
             self.inputs.emplace_back().name = name;
           })
      .def(
          "add_override",
          [](Request& self, const std::string& name, const std::string& key, nb::handle value) {
            job::Override& entry = self.tuning.overrides.emplace_back();
            entry.name = name;
            set_override(entry, key, value);
          },
          nb::arg(), nb::arg(), nb::arg().none())
      .def(
          "set_tuning",
          [](Request& self, std::optional<std::string> preset, std::optional<Options> options, bool online,
             bool eye_to_hand) {
            self.tuning.preset = std::move(preset);
            self.tuning.options = std::move(options);
            self.tuning.online = online;
            self.tuning.eye_to_hand = eye_to_hand;
          },
          nb::arg().none(), nb::arg().none(), nb::arg(), nb::arg())
      .def("set_files",
           [](Request& self, nb::handle config, nb::handle state, nb::handle history, nb::handle report) {
             self.tuning.config = to_path(config);
             self.state.path = to_path(state);
             self.history = to_path(history);
             self.report = to_path(report);
           })
      .def(
          "set_robot",
          [](Request& self, nb::handle urdf, nb::handle write_urdf, std::optional<double> reference_height) {
            self.urdf = to_path(urdf);
            self.write_urdf = to_path(write_urdf);
            self.reference_height = reference_height;
            self.python = this_python();
          },
          nb::arg(), nb::arg(), nb::arg().none())
      .def("set_board", [](Request& self, const std::string& board) { self.tuning.board = board; })
      .def("set_earlier",
           [](Request& self, nb::handle result, const std::string& path) {
             self.tuning.earlier = to_result(result);
             self.tuning.earlier_path = path;
           })
      .def_rw("only_significant", &Request::only_significant)
      .def_rw("threads", &Request::threads)
      .def_rw("ignored", &Request::ignored)
      .def("set_tolerance",
           [](Request& self, double max_m, double max_deg) {
             self.tolerance = {max_m, max_deg};
           })
      .def("run", run_request);
  module.def("read_samples", read_samples);
  module.def("survey", [](nb::handle bag, const std::vector<std::string>& ignored) {
    const std::string path = to_path(bag);
    return write(without_gil([&] { return job::survey(path, ignored); }));
  });
}

}  // namespace fastcal::python
