// The online estimator. Updates are queued and handed over between poses, so no Python code runs inside the core and
// no Python object is owned here. The package's Calibrator holds the lock and the callback.

#include "fastcal/calibrator.hpp"

#include "batch.hpp"
#include "bindings.hpp"
#include "fastcal/io.hpp"
#include "fastcal/live.hpp"
#include "fields.hpp"
#include "io/escape.hpp"
#include "read/geodetic.hpp"
#include "read/text/typed_values.hpp"

namespace fastcal::python {
namespace {

constexpr std::size_t kPosesPerTurn = 1U << 16U;  // Tens of milliseconds: then Python may handle Ctrl-C.

class Online {
 public:
  Online(const std::string& reference, Options options, bool drops_frames)
      : sensors(std::make_shared<live::Sensors>(drops_frames ? live::Pace::drop : live::Pace::wait, this_python())) {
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

  /// Adds poses until an update is waiting. False once the batch is used up.
  bool feed(Batch& batch) {
    for (std::size_t count = 0; count < kPosesPerTurn && updates_.empty(); ++count) {
      if (!batch.feed_one(calibrator)) return false;
    }
    return true;
  }

  nb::list take_updates() {
    nb::list taken;
    for (const Estimate& estimate : std::exchange(updates_, {}))
      taken.append(to_fields(sensors->complete(calibrator, estimate)));
    return taken;
  }

  /// For a name that this calibrator has.
  [[nodiscard]] live::Sensors& sensors_for(const std::string& name) const {
    return static_cast<void>(find(name)), *sensors;
  }

  Calibrator calibrator;
  std::shared_ptr<live::Sensors> sensors;
  bool keeps_updates = false;

 private:
  std::vector<Estimate> updates_;
};

using Name = const std::string&;
using Numbers = std::vector<double>;
using Triple = std::array<double, 3>;

void add_sensor(Online& self, Name name, const std::optional<Numbers>& guess, std::optional<double> time_offset,
                std::optional<double> scale, std::optional<double> memory_s, const std::optional<std::string>& unit) {
  SensorOptions options{std::nullopt, time_offset, scale};
  if (guess) options.guess = to_pose(*guess);
  if (unit) options.unit_m = io::parse_unit(*unit);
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

template <typename Value, int Dimensions>
using Array = nb::ndarray<const Value, nb::ndim<Dimensions>, nb::c_contig, nb::device::cpu>;

void add_scan(Online& self, Name name, nb::handle stamp, const Array<float, 1>& ranges, const Triple& steps) {
  live::Scan scan{to_stamp_ns(stamp), steps[0], steps[1], steps[2], {ranges.data(), ranges.data() + ranges.size()}};
  without_gil([&] { self.sensors_for(name).add_scan(name, std::move(scan)); });
}

void add_cloud(Online& self, Name name, nb::handle stamp, const Array<float, 2>& points,
               const Array<double, 1>& times) {
  if (points.shape(1) != 3) throw Error("the points must be Nx3");
  live::Cloud cloud{to_stamp_ns(stamp), {}, {times.data(), times.data() + times.size()}};
  for (std::size_t i = 0; i < points.shape(0); ++i) cloud.points.emplace_back(points.data() + 3 * i);
  without_gil([&] { self.sensors_for(name).add_cloud(name, cloud); });
}

void add_image(Online& self, Name name, nb::handle stamp, Name encoding, int width, int height, const nb::bytes& bytes,
               std::size_t lens) {
  live::Image image{to_stamp_ns(stamp), encoding, width, height, {bytes.c_str(), bytes.size()}};
  without_gil([&] { self.sensors_for(name).add_image(name, std::move(image), lens); });
}

void add_message(Online& self, Name name, Name type, const nb::bytes& bytes, std::size_t lens) {
  const std::string_view message(bytes.c_str(), bytes.size());
  without_gil([&] { self.sensors_for(name).add_message(name, type, message, lens); });
}

}  // namespace

void bind_calibrator(nb::module_& module) {
  module.def("saved_names", [](const nb::bytes& state) {
    return write(Calibrator::saved_names({state.c_str(), state.size()}));
  });
  const auto released = nb::call_guard<nb::gil_scoped_release>();
  const auto optional = nb::arg().none();
  nb::class_<Batch>(module, "Batch").def(nb::init<>());
  nb::class_<Online>(module, "Online")
      .def(nb::init<const std::string&, Options, bool>())
      .def("add_scan", add_scan)
      .def("add_cloud", add_cloud)
      .def("add_image", add_image)
      .def("add_message", add_message)
      .def("set_laser", [](Online& self, Name name) { self.sensors_for(name).set_laser(name); })
      .def("set_camera",
           [](Online& self, Name name, nb::handle lenses) {
             self.sensors_for(name).set_camera(name, read<std::vector<CameraLens>>(lenses));
           })
      .def(
          "wait", [](Online& self) { self.sensors->wait(); }, released)
      .def("take_poses", [](Online& self) { self.sensors->feed(self.calibrator); })
      .def("share_sensors", [](Online& self, const Online& other) { self.sensors = other.sensors; })
      .def_rw("keeps_updates", &Online::keeps_updates)
      .def("take_updates", &Online::take_updates)
      .def("add_sensor", add_sensor, nb::arg(), optional, optional, optional, optional, optional)
      .def("add_pose",
           [](Online& self, Name name, nb::handle stamp, const Numbers& pose) {
             self.calibrator.add_pose(self.find(name), to_stamp_ns(stamp), to_pose(pose));
           })
      .def(
          "add_imu",
          [](Online& self, Name name, nb::handle stamp, const Triple& rate, const std::optional<Triple>& force) {
            self.calibrator.add_imu(self.find(name), to_stamp_ns(stamp), Eigen::Vector3d(rate.data()),
                                    force ? std::optional(Eigen::Vector3d(force->data())) : std::nullopt);
          },
          nb::arg(), nb::arg(), nb::arg(), optional)
      .def("add_position",
           [](Online& self, Name name, nb::handle stamp, const Triple& position, double sigma) {
             self.calibrator.add_position(self.find(name), to_stamp_ns(stamp), Eigen::Vector3d(position.data()), sigma);
           })
      .def("add_fix",
           [](Online& self, Name name, nb::handle stamp, const Triple& fix, double sigma) {
             const Pose T_earth_local = io::T_earth_local(fix[0], fix[1], fix[2]);
             self.calibrator.add_position(self.find(name), to_stamp_ns(stamp), T_earth_local.translation, sigma);
           })
      .def("add_orientation",
           [](Online& self, Name name, nb::handle stamp, const std::array<double, 4>& xyzw) {
             self.calibrator.add_orientation(self.find(name), to_stamp_ns(stamp), Quaternion(xyzw.data()));
           })
      .def("add_motion", add_motion, nb::arg(), nb::arg(), nb::arg(), optional)
      .def("add_gap", [](Online& self, Name name) { self.calibrator.add_gap(self.find(name)); })
      .def(
          "add_lane",
          [](const Online& self, Batch& batch, Name name, const SampleArrays& arrays) {
            const SensorId sensor = self.find(name);
            batch.add_lane(sensor, name, to_samples(name, arrays));
          },
          released)
      .def("feed", &Online::feed, released)
      .def("set_memory",
           [](Online& self, Name name, double memory_s) { self.calibrator.set_memory(self.find(name), memory_s); })
      .def("reset", [](Online& self) { self.calibrator.reset(); })
      .def("estimate",
           [](const Online& self, Name name) {
             return to_fields(self.sensors->complete(self.calibrator, self.calibrator.estimate(self.find(name))));
           })
      .def("result", [](const Online& self) { return to_fields(self.sensors->result(self.calibrator)); })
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
