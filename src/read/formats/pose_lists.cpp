// YAML lists in which each entry holds both poses of a station, as MoveIt's and easy_handeye2's calibrators save them.

#include "read/formats/formats.hpp"
#include "read/yaml/document.hpp"

namespace fastcal::io {
namespace {

/// 16 numbers by rows, or a translation and a rotation with the keys x, y, z and w.
void take_pose(const YAML::Node& node, RawObservation& sample) {
  if (node.IsSequence() && node.size() == 16) return set_from_rows(node.as<std::vector<double>>(), sample);
  for (int i = 0; i < 7; ++i)
    sample.values[i] = node[i < 3 ? "translation" : "rotation"][std::string(1, "xyzxyzw"[i])].as<double>();
}

}  // namespace

std::optional<Records> read_pose_lists(LineReader& file) {
  const auto has = [&](const std::string& key) { return file.prefix().find(key + ":") != std::string_view::npos; };
  const bool is_moveit = has("effector_wrt_world") && has("object_wrt_sensor");
  if (!is_moveit && !(has("samples") && has("robot") && has("tracking"))) return std::nullopt;
  Records records{is_moveit ? "MoveIt samples" : "easy_handeye samples"};
  const yaml::Document document(file.path(), "file");
  for (const YAML::Node& entry : is_moveit ? document.root() : document.root()["samples"]) {
    for (const char* name :
         {is_moveit ? "effector_wrt_world" : "robot", is_moveit ? "object_wrt_sensor" : "tracking"}) {
      const auto line = static_cast<std::size_t>(entry.Mark().line) + 1;
      try {
        take_pose(entry[name], records.add(file, line, name));
      } catch (const YAML::Exception&) {
        throw file.error(std::string("found no whole pose under ") + name, line);
      }
    }
  }
  return records;
}

}  // namespace fastcal::io
