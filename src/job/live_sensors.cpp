#include <fmt/format.h>

#include <map>

#include "fastcal/live.hpp"
#include "io/escape.hpp"
#include "job/cameras.hpp"
#include "job/live_odometry.hpp"
#include "job/recording.hpp"
#include "job/robot.hpp"
#include "odometry/laser/scan_odometry.hpp"
#include "odometry/lidar/cloud_odometry.hpp"
#include "online/rig.hpp"
#include "raw/cloud_builder.hpp"
#include "read/bag/raw_frames.hpp"
#include "read/pictures.hpp"
#include "rig/camera_checks.hpp"

namespace fastcal::live {

using FrameType = io::RawHeader::Type;

struct Sensor {
  FrameType type;
  std::unique_ptr<job::LiveOdometry> odometry;
  std::vector<CameraLens> lenses{};
};

namespace {

void tell_of_progress(const Sensor& sensor, const FindingsAbout& tell) {
  const job::LiveOdometry::Progress progress = sensor.odometry->progress();
  if (progress.dropped > 0)
    tell(Code::frames_dropped,
         fmt::format("the processor fell behind, so {} of {} frames were dropped", progress.dropped, progress.frames));
  if (progress.camera && !progress.camera->damage.empty()) tell(Code::samples_left_out, progress.camera->damage);
  if (progress.camera) io::tell_of_lens(*progress.camera, tell);
  if (!progress.problem.empty()) return tell(Code::no_odometry, progress.problem);
  if (progress.poses > 0 || progress.frames == 0) return;
  tell(Code::warming_up,
       sensor.type == FrameType::scan
           ? "it gives poses once a few metres and turns have shown its chassis and the way that it sweeps"
           : "its frames have shown no motion that can be followed yet");
}

}  // namespace

struct Sensors::State final : io::RawSink {
  State(Pace its_pace, std::string its_python) : pace(its_pace), python(std::move(its_python)) {}

  Sensor& start(const std::string& name, FrameType type, std::unique_ptr<io::Odometry> odometry) {
    if (sensors.size() == kMaxSensors) throw Error("a rig has no room for more sensors");
    return sensors[name] = {type, std::make_unique<job::LiveOdometry>(std::move(odometry), pace == Pace::drop)};
  }

  void start_laser(const std::string& name) {
    if (sensors.count(name) == 0) start(name, FrameType::scan, std::make_unique<io::ScanOdometry>());
  }

  void add(const std::string& name, io::RawFrame frame, std::size_t lens) {
    const auto type = static_cast<FrameType>(frame.index());
    const Stamp stamp_ns = std::visit([](const auto& one) { return one.stamp_ns; }, frame);
    if (stamp_ns < -kMaxStamp || stamp_ns > kMaxStamp) throw Error(io::excerpt(name) + ": the stamp is out of range");
    if (type == FrameType::scan) start_laser(name);
    if (sensors.count(name) == 0 && type == FrameType::cloud)
      start(name, type, std::make_unique<io::CloudOdometry>(no_guide, python));
    if (sensors.count(name) == 0) throw Error(io::excerpt(name) + " needs set_camera before its first image");
    Sensor& sensor = sensors.at(name);
    if (sensor.type != type) throw Error(io::excerpt(name) + " has had frames of another kind");
    if (const auto* image = std::get_if<io::Image>(&frame)) {
      if (lens >= sensor.lenses.size()) throw Error(fmt::format("{} has no lens number {}", io::excerpt(name), lens));
      io::check_format(*image, sensor.lenses[lens].is_depth);
    }
    sensor.odometry->add(std::move(frame), lens);
  }

  // A decoded message's topic is its sensor's name.
  bool wants(const io::RawHeader& /*header*/) override { return true; }
  void take(const io::RawHeader& header, const io::RawFrame& frame) override {
    add(header.topic, frame, lens_of_message);
  }

  [[nodiscard]] io::InputReport report_of(const std::string& name) const {
    io::InputReport report;
    const auto found = sensors.find(name);
    if (found == sensors.end()) return report;
    report.from_scans = found->second.type == FrameType::scan;
    report.tracks = {
        std::make_shared<io::SensorTrack>(io::SensorTrack{"", "", "", {}, found->second.odometry->progress().camera})};
    return report;
  }

  Pace pace;
  std::string python;
  io::Spool<Observation> no_guide;
  std::map<std::string, Sensor> sensors;
  std::size_t lens_of_message = 0;
};

Sensors::Sensors(Pace pace, std::string python) : state_(std::make_unique<State>(pace, std::move(python))) {}
Sensors::Sensors(Sensors&& other) noexcept = default;
Sensors& Sensors::operator=(Sensors&& other) noexcept = default;
Sensors::~Sensors() = default;

void Sensors::set_laser(const std::string& sensor) { state_->start_laser(sensor); }

void Sensors::add_scan(const std::string& sensor, Scan scan) {
  if (!std::isfinite(scan.angle_min + scan.angle_increment + scan.time_increment) || scan.angle_increment == 0.0)
    throw Error(io::excerpt(sensor) + ": a scan's angles and its time increment must be finite, and its beams apart");
  for (float& range : scan.ranges) range = range > 0.0F && range < io::CloudBuilder::kFarthestM ? range : NAN;
  state_->add(sensor,
              io::LaserScan{
                  scan.stamp_ns, {}, scan.angle_min, scan.angle_increment, scan.time_increment, std::move(scan.ranges)},
              0);
}

void Sensors::add_cloud(const std::string& sensor, const Cloud& cloud) {
  if (!cloud.times.empty() && cloud.times.size() != cloud.points.size())
    throw Error(io::excerpt(sensor) + ": a cloud needs a time for each point, or none");
  io::CloudBuilder builder({cloud.stamp_ns, {}});
  for (std::size_t i = 0; i < cloud.points.size(); ++i)
    builder.add(cloud.points[i].cast<double>(), cloud.times.empty() ? 0.0 : cloud.times[i]);
  io::Cloud built = std::move(builder).finish();
  built.stamp_ns = shift(built.stamp_ns, to_stamp(built.middle_s));
  state_->add(sensor, std::move(built), 0);
}

void Sensors::set_camera(const std::string& sensor, const std::vector<CameraLens>& lenses) {
  if (state_->sensors.count(sensor) != 0) throw Error(io::excerpt(sensor) + " has had a camera or frames already");
  state_->start(sensor, FrameType::image, io::odometry_for(io::model_of(lenses), {}, {0, 0}, state_->no_guide)).lenses =
      lenses;
}

void Sensors::add_image(const std::string& sensor, Image image, std::size_t lens) {
  if (image.width < 0 || image.height < 0 || (image.width > 0 && image.height == 0))
    throw Error(io::excerpt(sensor) + ": an image's size must be positive");
  const auto height = static_cast<std::size_t>(image.height);
  const std::size_t step = image.bytes.size() / std::max<std::size_t>(height, 1);
  state_->add(sensor,
              io::Image{image.stamp_ns,
                        {},
                        image.width == 0,
                        image.encoding,
                        static_cast<std::size_t>(image.width),
                        height,
                        step,
                        false,
                        std::move(image.bytes)},
              lens);
}

void Sensors::add_message(const std::string& sensor, const std::string& type, std::string_view bytes,
                          std::size_t lens) {
  const std::optional<io::bag::MessageType> known = io::bag::message_type(type);
  const std::optional<FrameType> raw = known ? io::bag::raw_type(*known) : std::nullopt;
  if (!known || !raw) throw Error(io::excerpt(type) + " is no scan, cloud or image");
  const Stamp stamp_ns = io::bag::decode_header("cdr", bytes).stamp_ns;
  if (stamp_ns == 0) throw Error("the header's stamp is zero");
  state_->lens_of_message = lens;
  io::bag::hand_over({*raw, sensor, {}, stamp_ns}, *known, "cdr", bytes, *state_);
}

void Sensors::wait() {
  for (auto& entry : state_->sensors) entry.second.odometry->wait();
}

void Sensors::feed(Calibrator& calibrator) {
  for (auto& [name, sensor] : state_->sensors) {
    const std::optional<SensorId> id = calibrator.find_sensor(name);
    if (!id) throw Error("there is no sensor named " + io::excerpt(name) + " in this calibrator");
    for (const Observation& pose : sensor.odometry->take_poses()) {
      if (pose.after_gap || !pose.values.allFinite()) calibrator.add_gap(*id);
      if (pose.values.allFinite()) calibrator.add_pose(*id, pose.stamp_ns, pose.pose());
    }
  }
}

Estimate Sensors::complete(const Calibrator& calibrator, const Estimate& estimate) const {
  const Rig& rig = Rig::of(calibrator);
  const std::optional<SensorId> id = calibrator.find_sensor(estimate.name);
  if (!id || *id == Calibrator::reference() ||
      state_->sensors.count(estimate.name) + state_->sensors.count(rig.name(0)) == 0)
    return estimate;
  const std::array reports{state_->report_of(rig.name(0)), state_->report_of(estimate.name)};
  const io::RobotTree no_tree;
  const io::Placement placement(
      no_tree, "",
      {{rig.name(0), reports.data()},
       {estimate.name, &reports[1], false, rig.driver(static_cast<std::size_t>(*id)).sensor_options().guess}});
  job::Star pair{{0, 1}, {rig.name(0), {}, {estimate}}};
  Findings findings;
  job::allow_for_lenses(placement, pair);
  job::hold_tilts(placement, pair.result, findings);
  const auto is_misdescribed = [](const io::InputReport& one) {
    return one.camera() != nullptr && io::is_lens_off(*one.camera());
  };
  Estimate& whole = pair.result.sensors[0];
  if (whole.status == Status::converged && std::any_of(reports.begin(), reports.end(), is_misdescribed))
    whole.status = Status::converging;
  return whole;
}

Result Sensors::result(const Calibrator& calibrator) const {
  Result result = calibrator.result();
  for (Estimate& estimate : result.sensors) estimate = complete(calibrator, estimate);
  Findings findings;
  for (const auto& [name, sensor] : state_->sensors) tell_of_progress(sensor, {name, findings});
  add_diagnostics(findings, result);
  return result;
}

}  // namespace fastcal::live
