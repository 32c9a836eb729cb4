#include "read/intrinsics.hpp"

#include <fmt/format.h>

#include "fastcal/calibrator.hpp"
#include "io/escape.hpp"
#include "read/text/typed_values.hpp"
#include "read/yaml/document.hpp"
#include "read/yaml/values.hpp"

namespace fastcal::io {
namespace {

using KeyNames = std::initializer_list<const char*>;
constexpr std::size_t kMostNumbers = 16;

/// One camera's entries, each under any of its usual names.
class CameraEntries {
 public:
  CameraEntries(const yaml::Document& file, const YAML::Node& map) : file_(file), map_(map) {
    if (!map.IsMap()) throw file.error(map.Mark(), "expected a camera's calibration, as 'key: value'");
  }

  [[nodiscard]] bool has(KeyNames names) const { return find(names).has_value(); }

  [[nodiscard]] std::string text(KeyNames names) const {
    std::string value;
    if (const auto entry = find(names)) at(*entry, [&] { value = yaml::to_text(entry->second); });
    return value;
  }

  /// One, a list, a list of rows, or the `data` of a matrix. With a `count`, it must be there and have as many.
  [[nodiscard]] std::vector<double> numbers(KeyNames names, std::size_t count = 0) const {
    std::vector<double> values;
    const auto entry = find(names);
    if (!entry && count > 0) throw file_.error(map_.Mark(), fmt::format("the calibration has no {}", *names.begin()));
    if (!entry) return values;
    at(*entry, [&] {
      const YAML::Node& node = entry->second;
      flatten(node.IsMap() && node["data"] ? node["data"] : node, 2, values);
      if (count > 0 && values.size() != count)
        throw Error(fmt::format("found {} numbers, expected {}", values.size(), count));
    });
    return values;
  }

  template <int Rows, int Columns>
  [[nodiscard]] Eigen::Matrix<double, Rows, Columns> matrix(KeyNames names) const {
    return Eigen::Matrix<double, Rows, Columns, Eigen::RowMajor>(numbers(names, std::size_t{Rows} * Columns).data());
  }

  [[noreturn]] void refuse(const std::string& why) const { throw file_.error(map_.Mark(), why); }

 private:
  using Entry = std::pair<YAML::Node, YAML::Node>;

  [[nodiscard]] std::optional<Entry> find(KeyNames names) const {
    std::optional<Entry> found;
    for (const auto& entry : map_) {
      if (!entry.first.IsScalar() || std::find(names.begin(), names.end(), entry.first.Scalar()) == names.end())
        continue;
      if (found) throw file_.error(entry.first.Mark(), excerpt(entry.first.Scalar()) + " is given twice");
      found.emplace(entry.first, entry.second);
    }
    return found;
  }

  void at(const Entry& entry, const std::function<void()>& action) const {
    file_.at(entry.first.Mark(), entry.first.Scalar() + ": ", action);
  }

  static void flatten(const YAML::Node& node, int depth, std::vector<double>& values) {
    if (depth > 0 && node.IsSequence()) {
      for (const YAML::Node& item : node) flatten(item, depth - 1, values);
    } else {
      values.push_back(parse_finite(yaml::to_text(node)));
    }
    if (values.size() > kMostNumbers) throw Error("the list is too long");
  }

  const yaml::Document& file_;
  YAML::Node map_;
};

CameraInfo of_kalibr(const CameraEntries& camera) {
  const std::string projection = camera.text({"camera_model"});
  if (projection != "pinhole")
    camera.refuse("the camera model " + excerpt(projection) + " is not supported; pinhole is");
  const std::vector<double> size = camera.numbers({"resolution"}, 2);
  const std::vector<double> k = camera.numbers({"intrinsics"}, 4);
  const std::string model = camera.text({"distortion_model"});
  CameraInfo info{"", size[0], size[1],
                  model == "radtan" || model == "none" ? "plumb_bob"
                  : model == "equi"                    ? "equidistant"
                                                       : model,
                  camera.numbers({"distortion_coeffs"}, model == "none" ? 0 : 4)};
  info.K << k[0], 0.0, k[2], 0.0, k[1], k[3], 0.0, 0.0, 1.0;
  return info;
}

CameraInfo of_ros_or_opencv(const CameraEntries& camera) {
  const KeyNames distortion{"distortion_coefficients", "dist_coeffs", "dist_coeff", "distCoeffs", "dist", "D", "d"};
  const KeyNames rectification{"rectification_matrix", "R", "r"};
  const KeyNames projection{"projection_matrix", "P", "p"};
  CameraInfo info;
  info.K = camera.matrix<3, 3>({"camera_matrix", "cameraMatrix", "K", "k"});
  info.width = camera.numbers({"image_width", "width"}, 1)[0];
  info.height = camera.numbers({"image_height", "height"}, 1)[0];
  if (!camera.has(distortion)) camera.refuse("the calibration has no distortion_coefficients; for none, give []");
  info.D = camera.numbers(distortion);
  info.model = camera.text({"distortion_model"});
  if (info.model.empty()) {
    const std::string is_fisheye = camera.text({"fisheye_model"});
    if (is_fisheye.empty() && info.D.size() == 4)
      camera.refuse("four coefficients may be a fisheye's or not; add 'distortion_model: equidistant', or 'plumb_bob'");
    info.model = is_fisheye == "1" || is_fisheye == "true" ? "equidistant" : "rational_polynomial";
  }
  if (camera.has(projection)) {
    info.P = camera.matrix<3, 4>(projection);
    if (camera.has(rectification)) info.R = camera.matrix<3, 3>(rectification);
  }
  return info;
}

}  // namespace

std::vector<Intrinsics> read_intrinsics(const std::string& path, const std::string& name) {
  const yaml::Document file(path, "calibration");
  const CameraEntries root(file, file.root());
  std::vector<Intrinsics> all;
  const auto add = [&](const CameraEntries& camera, const std::string& called, const CameraInfo& info) {
    try {
      lens_of(info, false);
    } catch (const Error& error) {
      camera.refuse(error.what());
    }
    all.push_back({called, info});
  };
  if (!root.has({"cam0"})) add(root, name, of_ros_or_opencv(root));
  Pose T_first_camera;
  for (std::size_t i = 0; i < kMaxSensors && root.has({fmt::format("cam{}", i).c_str()}); ++i) {
    const std::string key = fmt::format("cam{}", i);
    const CameraEntries camera(file, file.root()[key]);
    if (i > 0) {
      const Eigen::Matrix4d T = camera.matrix<4, 4>({"T_cn_cnm1"});
      const Matrix3 R = T.topLeftCorner<3, 3>();
      if (!((R * R.transpose() - Matrix3::Identity()).norm() < 0.01)) camera.refuse("T_cn_cnm1 is no rigid transform");
      T_first_camera = T_first_camera * Pose(T.topRightCorner<3, 1>(), Quaternion(R).normalized()).inverse();
    }
    CameraInfo info = of_kalibr(camera);
    info.T_first_camera = T_first_camera;
    for (const std::string& called : {key, camera.text({"rostopic"})}) {
      if (!called.empty()) add(camera, called, info);
    }
    if (i == 0 && (!name.empty() || !root.has({"cam1"}))) add(camera, name, info);
  }
  return all;
}

}  // namespace fastcal::io
