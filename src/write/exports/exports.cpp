#include "write/exports/exports.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include <algorithm>
#include <array>

#include "fastcal/io.hpp"
#include "io/escape.hpp"
#include "write/exports/forms.hpp"
#include "write/verdicts.hpp"

namespace fastcal::io {
namespace {

struct Form {
  const char* name;
  Export (*write)(const Result&);
  bool gives_joints;
  std::string_view only_type{};  ///< Of lasers, lidars and cameras, the one that it takes; empty for all.
};

constexpr std::array<Form, 14> kForms{{{"ros2", exports::ros2, true},
                                       {"ros1", exports::ros1, true},
                                       {"urdf", exports::urdf, true},
                                       {"offsets", exports::offsets, true},
                                       {"autoware", exports::autoware, true},
                                       {"easy-handeye2", exports::easy_handeye2, false},
                                       {"kalibr", exports::kalibr, false, "camera"},
                                       {"openvins", exports::openvins, false, "camera"},
                                       {"vins", exports::vins, false, "camera"},
                                       {"orb-slam3", exports::orb_slam3, false, "camera"},
                                       {"fast-lio", exports::fast_lio, false, "lidar"},
                                       {"lio-sam", exports::lio_sam, false, "lidar"},
                                       {"px4", exports::px4, false},
                                       {"kitti", exports::kitti, false}}};

}  // namespace

std::vector<std::string> export_forms() {
  std::vector<std::string> names;
  names.reserve(kForms.size());
  for (const Form& form : kForms) names.emplace_back(form.name);
  return names;
}

Export export_as(const Result& result, std::string_view form) {
  for (const Form& one : kForms) {
    if (one.name != form) continue;
    refuse_what_is_no_mount(result, one.gives_joints);
    try {
      Export made = one.write(result);
      for (const SensorSource& source : result.sources) {
        const bool is_raw = source.type == "laser" || source.type == "lidar" || source.type == "camera";
        if (is_raw && !one.only_type.empty() && source.type != one.only_type) made.omitted.push_back(source.name);
      }
      const auto is_kept = [](const Estimate& sensor) { return keeps_joint(sensor) && sensor.joint->only_significant; };
      if (!one.gives_joints && std::any_of(result.sensors.begin(), result.sensors.end(), is_kept))
        made.warnings.push_back(fmt::format("{} holds no joints, so it has the estimates, significant or not", form));
      return made;
    } catch (const Error& error) {
      throw Error(fmt::format("nothing is exported for {}: {}", form, error.what()));
    }
  }
  throw Error(
      fmt::format("the export form {} is unknown; expected {}", excerpt(form), fmt::join(export_forms(), ", ")));
}

std::string to_export(const Result& result, std::string_view form) { return export_as(result, form).text; }

}  // namespace fastcal::io
