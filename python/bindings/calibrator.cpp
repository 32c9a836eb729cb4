// The online estimator. Updates are queued and handed over between poses, so no Python code runs inside the core and
// no Python object is owned here. The package's Calibrator holds the lock and the callback.

#include "fastcal/calibrator.hpp"

#include <algorithm>

#include "bindings.hpp"
#include "fastcal/io.hpp"
#include "geometry/time.hpp"
#include "io/escape.hpp"
#include "motion/pose_gate.hpp"
#include "option_table.hpp"

namespace fastcal::python {
namespace {

constexpr std::size_t kPosesPerTurn = 1U << 16U;  // Tens of milliseconds: then Python may handle Ctrl-C.

/// One sensor's share of a batch.
struct Lane {
  SensorId sensor;
  std::vector<io::RawPose> poses;
  std::size_t taken = 0;
  std::size_t log = 0;
  std::optional<Stamp> newest_ns{};
};

/// Several sensors' poses, all checked, to be added in the order of the reference's clock.
struct Batch {
  std::vector<Lane> lanes;
};

class Online {
 public:
  Online(const std::string& reference, Options options) {
    options.reference = reference;
    calibrator = Calibrator(options);
    calibrator.on_update([this](const Estimate& estimate) {
      if (keeps_updates) updates_.push_back(estimate);
    });
  }
  Online(const Online&) = delete;
  Online& operator=(const Online&) = delete;

  [[nodiscard]] SensorId find(const std::string& name) const {
    if (const std::optional<SensorId> sensor = calibrator.find_sensor(name)) return *sensor;
    throw Error("there is no sensor named " + io::excerpt(name) + " in this calibrator");
  }

  [[nodiscard]] Lane make_lane(const std::string& name, const PoseArrays& arrays) const {
    Lane lane{find(name), to_raw_poses(name, arrays)};
    for (const io::RawPose& pose : lane.poses) try {
        if (pose.flaw != nullptr) throw Error(pose.flaw);
        if (io::is_lost(pose.T_world_sensor)) continue;
        check_stamp(pose.stamp_ns);
        checked_pose(pose.T_world_sensor, "the pose");
      } catch (const Error& error) {
        throw Error(io::printable(name) + ", row " + std::to_string(pose.place) + ": " + error.what());
      }
    return lane;
  }

  /// Adds poses until an update is waiting. False once the batch is used up.
  bool feed(Batch& batch) {
    for (std::size_t count = 0; count < kPosesPerTurn && updates_.empty(); ++count) {
      const auto lane = std::min_element(batch.lanes.begin(), batch.lanes.end(),
                                         [&](const Lane& a, const Lane& b) { return next_moment(a) < next_moment(b); });
      if (lane == batch.lanes.end() || lane->taken == lane->poses.size()) return false;
      const std::size_t log = next_moment(*lane).first;
      const io::RawPose& pose = lane->poses[lane->taken++];
      if (io::is_lost(pose.T_world_sensor)) {
        calibrator.add_gap(lane->sensor);
        continue;
      }
      lane->log = log;
      lane->newest_ns = pose.stamp_ns;
      calibrator.add_pose(lane->sensor, pose.stamp_ns, pose.T_world_sensor);
    }
    return true;
  }

  nb::list take_updates() {
    nb::list taken;
    for (const Estimate& estimate : std::exchange(updates_, {})) taken.append(to_fields(estimate));
    return taken;
  }

  Calibrator calibrator;
  bool keeps_updates = false;

 private:
  /// The log that the lane's next pose belongs to, and its stamp on the reference's clock. A gap is due at once.
  [[nodiscard]] std::pair<std::size_t, Stamp> next_moment(const Lane& lane) const {
    if (lane.taken == lane.poses.size()) return {SIZE_MAX, 0};
    const io::RawPose& pose = lane.poses[lane.taken];
    if (io::is_lost(pose.T_world_sensor)) return {0, -kMaxStamp};
    const bool new_log = lane.newest_ns && PoseGate::starts_new_log(*lane.newest_ns, pose.stamp_ns);
    const double offset = lane.sensor == Calibrator::reference() ? 0.0 : calibrator.estimate(lane.sensor).time_offset;
    return {lane.log + (new_log ? 1 : 0), shift(pose.stamp_ns, to_stamp(offset))};
  }

  std::vector<Estimate> updates_;
};

using Name = const std::string&;
using Numbers = std::vector<double>;

void add_sensor(Online& self, Name name, const std::optional<Numbers>& guess, std::optional<double> time_offset,
                std::optional<double> scale, std::optional<double> memory_s) {
  SensorOptions options{std::nullopt, time_offset, scale};
  if (guess) options.guess = to_pose(*guess);
  options.memory_s = memory_s.value_or(options.memory_s);
  self.calibrator.add_sensor(name, options);
}

void add_motion(Online& self, Name name, nb::handle stamp, const Numbers& motion,
                const std::optional<Numbers>& covariance) {
  std::optional<Matrix6> matrix;
  if (covariance) {
    if (covariance->size() != Matrix6::SizeAtCompileTime) throw Error("the covariance must be 6×6");
    matrix = Matrix6(covariance->data()).transpose();
  }
  self.calibrator.add_motion(self.find(name), to_stamp_ns(stamp), to_pose(motion), matrix);
}

}  // namespace

void bind_calibrator(nb::module_& module) {
  const auto released = nb::call_guard<nb::gil_scoped_release>();
  const auto optional = nb::arg().none();
  nb::class_<Batch>(module, "Batch").def(nb::init<>());
  nb::class_<Online>(module, "Online")
      .def(nb::init<const std::string&, Options>())
      .def_rw("keeps_updates", &Online::keeps_updates)
      .def("take_updates", &Online::take_updates)
      .def("add_sensor", add_sensor, nb::arg(), optional, optional, optional, optional)
      .def("add_pose",
           [](Online& self, Name name, nb::handle stamp, const Numbers& pose) {
             self.calibrator.add_pose(self.find(name), to_stamp_ns(stamp), to_pose(pose));
           })
      .def("add_motion", add_motion, nb::arg(), nb::arg(), nb::arg(), optional)
      .def("add_gap", [](Online& self, Name name) { self.calibrator.add_gap(self.find(name)); })
      .def(
          "add_lane",
          [](const Online& self, Batch& batch, Name name, const PoseArrays& arrays) {
            batch.lanes.push_back(self.make_lane(name, arrays));
          },
          released)
      .def("feed", &Online::feed, released)
      .def("set_memory",
           [](Online& self, Name name, double memory_s) { self.calibrator.set_memory(self.find(name), memory_s); })
      .def("reset", [](Online& self) { self.calibrator.reset(); })
      .def("estimate",
           [](const Online& self, Name name) { return to_fields(self.calibrator.estimate(self.find(name))); })
      .def("result", [](const Online& self) { return to_fields(self.calibrator.result()); })
      .def("save",
           [](const Online& self) {
             const std::string state = self.calibrator.save();
             return nb::bytes(state.data(), state.size());
           })
      .def("restore",
           [](Online& self, const nb::bytes& state) {
             self.calibrator.restore({state.c_str(), state.size()});
           })
      .def("save_state",
           [](const Online& self, nb::handle file) {
             const std::string path = to_path(file);
             without_gil([&] { io::save_state(self.calibrator, path); });
           })
      .def("load_state", [](Online& self, nb::handle file) {
        const std::string path = to_path(file);
        return without_gil([&] { return io::load_state(self.calibrator, path); });
      });
}

}  // namespace fastcal::python
