#include "io/support.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <cstdlib>
#include <filesystem>
#include <fstream>

#include "fastcal/error.hpp"
#include "geometry/rotation.hpp"

namespace fastcal::io {

Poses drive(std::size_t count) {
  Poses poses(count);
  for (std::size_t i = 0; i < count; ++i) {
    const double s = 0.05 * static_cast<double>(i);
    poses[i].stamp_ns = 1'700'000'000'325'001'000 + 50'000'000 * static_cast<Stamp>(i);
    poses[i].T_world_sensor = {
        Vector3(3.0 * std::sin(0.6 * s), 2.0 * std::cos(0.4 * s), 0.3 * std::sin(s) - 0.1),
        from_roll_pitch_yaw({0.2 * std::sin(s), 0.3 * std::cos(0.7 * s), 2.5 * std::sin(0.3 * s)})};
  }
  return poses;
}

std::string rows(const Poses& poses, const std::string& format) {
  using fmt::arg;
  std::string text;
  for (std::size_t i = 0; i < poses.size(); ++i) {
    const Stamp ns = poses[i].stamp_ns;
    const Stamp sec = ns / 1'000'000'000;
    const Stamp nsec = ns % 1'000'000'000;
    const Vector3& p = poses[i].T_world_sensor.translation;
    const Quaternion& q = poses[i].T_world_sensor.rotation;
    const Vector3 rpy = to_roll_pitch_yaw(q);
    const Eigen::Matrix4d T = poses[i].T_world_sensor.isometry().matrix();
    const Eigen::Matrix4d by_rows = T.transpose();
    text += fmt::format(fmt::runtime(format), arg("t", fmt::format("{}.{:09}", sec, nsec)), arg("ns", ns),
                        arg("us", ns / 1000), arg("ms", fmt::format("{}.{:06}", ns / 1'000'000, ns % 1'000'000)),
                        arg("sec", sec), arg("nsec", nsec), arg("i", i), arg("x", p.x()), arg("y", p.y()),
                        arg("z", p.z()), arg("mm_x", 1e3 * p.x()), arg("mm_y", 1e3 * p.y()), arg("mm_z", 1e3 * p.z()),
                        arg("qx", q.x()), arg("qy", q.y()), arg("qz", q.z()), arg("qw", q.w()), arg("roll", rpy.x()),
                        arg("pitch", rpy.y()), arg("yaw", rpy.z()), arg("yaw_deg", rpy.z() / kDegree),
                        arg("matrix", fmt::join(by_rows.data(), by_rows.data() + 12, " ")),
                        arg("by_columns", fmt::join(T.data(), T.data() + 16, " ")));
  }
  return text;
}

std::string replaced(std::string text, const std::string& from, const std::string& to) {
  for (std::size_t at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

testing::AssertionResult same(const Poses& found, const Poses& expected, double tolerance) {
  if (found.size() != expected.size()) {
    return testing::AssertionFailure() << found.size() << " poses, not " << expected.size();
  }
  for (std::size_t i = 0; i < found.size(); ++i) {
    const double error = difference(found[i].T_world_sensor, expected[i].T_world_sensor).norm();
    if (found[i].stamp_ns != expected[i].stamp_ns || found[i].after_gap != expected[i].after_gap ||
        !(error <= tolerance)) {
      return testing::AssertionFailure() << "pose " << i << " is off by " << error << " and "
                                         << found[i].stamp_ns - expected[i].stamp_ns << " ns, gap "
                                         << found[i].after_gap;
    }
  }
  return testing::AssertionSuccess();
}

testing::AssertionResult mentions(const std::string& text, const std::vector<std::string>& parts) {
  for (const std::string& part : parts) {
    if (text.find(part) == std::string::npos)
      return testing::AssertionFailure() << '"' << part << "\" is not in: " << text;
  }
  return testing::AssertionSuccess();
}

std::string error_of(const std::function<void()>& action) {
  try {
    action();
  } catch (const Error& error) {
    return error.what();
  }
  return {};
}

Reading drain(OpenInputs& opened, std::size_t index) {
  Reading reading;
  const Input& input = opened.inputs.at(index);
  for (Observation sample; input.observations->next(sample);) reading.poses.push_back(sample.stamped_pose());
  reading.kind = input.kind;
  reading.report = *opened.reports.at(index);
  for (const std::string& warning : reading.report.warnings()) reading.warnings += warning + "\n";
  reading.order_known = input.order_known;
  reading.pinned = input.reading_pinned;
  return reading;
}

void WithFiles::SetUp() {
  folder_ = testing::TempDir() + "fastcal_io_XXXXXX";
  ASSERT_NE(mkdtemp(folder_.data()), nullptr);
}

void WithFiles::TearDown() { std::filesystem::remove_all(folder_); }

std::string WithFiles::write(const std::string& name, const std::string& bytes) {
  const std::filesystem::path path = folder_ + "/" + name;
  std::filesystem::create_directories(path.parent_path());
  std::ofstream(path, std::ios::binary) << bytes;
  return path;
}

Reading WithFiles::read(const std::string& text, const std::string& columns, const std::string& times) {
  OpenInputs opened =
      open_inputs({{"", write("poses.txt", text), columns, times.empty() ? "" : write("times.txt", times)}});
  return drain(opened);
}

std::string WithFiles::refusal(const std::string& text, const std::string& columns, const std::string& times) {
  return error_of([&] { read(text, columns, times); });
}

testing::AssertionResult WithFiles::reads_as(const std::string& text, const Poses& expected,
                                             const std::string& columns) {
  Reading reading;
  const std::string error = error_of([&] { reading = read(text, columns); });
  if (!(error + reading.warnings).empty()) return testing::AssertionFailure() << error << reading.warnings;
  return same(reading.poses, expected);
}

}  // namespace fastcal::io
