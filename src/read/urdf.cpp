#include "read/urdf.hpp"

#include <expat.h>
#include <fmt/format.h>

#include <memory>

#include "fastcal/error.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "io/files.hpp"
#include "read/text/cells.hpp"
#include "read/text/numbers.hpp"
#include "read/xml_repair.hpp"

// The newest Expat deprecates its position functions for 64-bit ones, which older versions lack.
#pragma GCC diagnostic ignored "-Wdeprecated-declarations"

namespace fastcal::io {
namespace {

constexpr std::size_t kMaxUrdfBytes = std::size_t{16} << 20U;

std::string attribute(const char** attributes, std::string_view name, const std::string& otherwise = "") {
  for (; *attributes != nullptr; attributes += 2) {
    if (name == attributes[0]) return attributes[1];
  }
  return otherwise;
}

template <int Count>
std::optional<Eigen::Matrix<double, Count, 1>> numbers_in(const std::string& text) {
  Cells words;
  split(text, kBlanks, words);
  if (words.size() != Count || text.find(',') != std::string::npos) return std::nullopt;
  Eigen::Matrix<double, Count, 1> values;
  for (int i = 0; i < Count; ++i) values[i] = parse_number(words[static_cast<std::size_t>(i)]).value_or(NAN);
  return values.allFinite() ? std::optional(values) : std::nullopt;
}

std::optional<Pose> origin_of(const std::string& xyz, const std::string& rpy, const std::string& quat_xyzw) {
  const std::optional<Vector3> position = numbers_in<3>(xyz);
  const std::optional<Vector3> angles = numbers_in<3>(rpy);
  if (!position || !angles) return std::nullopt;
  if (quat_xyzw.empty()) return Pose(*position, from_roll_pitch_yaw(*angles));
  const auto q = numbers_in<4>(quat_xyzw);
  if (!q) return std::nullopt;
  return Pose(*position, q->isZero(0.0) ? Quaternion(Quaternion::Identity()) : Quaternion(q->stableNormalized()));
}

/// One pass of Expat, which gives the bytes that each tag takes. A copy needs those to leave the rest untouched.
struct Parsing {
  Parsing(std::string_view xml, const char* encoding) : text(xml), parser(XML_ParserCreate(encoding), XML_ParserFree) {
    XML_SetUserData(parser.get(), this);
    XML_SetElementHandler(
        parser.get(),
        [](void* self, const char* element, const char** attributes) {
          static_cast<Parsing*>(self)->start(element, attributes);
        },
        [](void* self, const char* /*element*/) { static_cast<Parsing*>(self)->end(); });
    XML_Parse(parser.get(), text.data(), static_cast<int>(text.size()), XML_TRUE);
  }

  void start(const std::string& element, const char** attributes) {
    is_robot = is_robot || (open.empty() && element == "robot");
    is_xacro = is_xacro || starts_with(element, "xacro:");
    // Transmissions and simulators have elements of this name too.
    if (element == "joint" && (open.size() == 1 || (!open.empty() && starts_with(open.back(), "xacro:")))) {
      joints.push_back({attribute(attributes, "name"), "", "", attribute(attributes, "type") == "fixed"});
      Urdf::WrittenJoint& joint = joints.back();
      locate(joint);
      joint.place += std::exchange(joint.size, 0);
      joint_depth = open.size() + 1;
      has_origin = false;
    } else if (joint_depth > 0 && open.size() == joint_depth) {
      add_part(element, attributes, joints.back());
    }
    open.push_back(element);
  }

  /// As in urdfdom, the first of each part counts.
  void add_part(const std::string& element, const char** attributes, Urdf::WrittenJoint& joint) {
    if (element == "parent" && joint.parent.empty()) joint.parent = attribute(attributes, "link");
    if (element == "child" && joint.child.empty()) joint.child = attribute(attributes, "link");
    if (element == "xacro:insert_block") joint.T_parent_child.reset();
    if (element != "origin" || std::exchange(has_origin, true)) return;
    const std::string xyz = attribute(attributes, "xyz", "0 0 0");
    const std::string rpy = attribute(attributes, "rpy", "0 0 0");
    const std::string quat_xyzw = attribute(attributes, "quat_xyzw");
    is_xacro = is_xacro || (xyz + rpy + quat_xyzw).find('$') != std::string::npos;
    joint.T_parent_child = origin_of(xyz, rpy, quat_xyzw);
    locate(joint);
  }

  void locate(Urdf::WrittenJoint& joint) const {
    joint.place = static_cast<std::size_t>(XML_GetCurrentByteIndex(parser.get()));
    joint.size = static_cast<std::size_t>(XML_GetCurrentByteCount(parser.get()));
    joint.line = XML_GetCurrentLineNumber(parser.get());
    joint.from_entity = joint.place >= text.size() || text[joint.place] != '<';
  }

  void end() {
    if (open.size() == joint_depth) joint_depth = 0;
    open.pop_back();
    is_whole = open.empty();
  }

  std::string_view text;
  std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser;
  std::vector<std::string> open;  ///< The elements, outermost first.
  std::vector<Urdf::WrittenJoint> joints;
  std::size_t joint_depth = 0;  ///< Zero outside a joint.
  bool has_origin = false;
  bool is_robot = false;
  bool is_xacro = false;
  bool is_whole = false;  ///< The outermost element has ended. What follows it does not matter.
};

std::string urdf_text(const std::string& path) {
  std::optional<std::string> text = read_whole_file(path, kMaxUrdfBytes);
  if (!text) throw Error("cannot read " + printable(path) + ": there is no such file");
  return std::move(*text);
}

}  // namespace

Urdf::Urdf(const std::string& path) : Urdf(path, urdf_text(path)) {}

Urdf::Urdf(std::string source, std::string text) : source_(std::move(source)), text_(std::move(text)) {
  const auto refuse = [&](std::size_t line, const std::string& cause) {
    return Error(fmt::format("{}:{}: {}", printable(source_), line, cause));
  };
  auto parsing = std::make_unique<Parsing>(text_, nullptr);
  if (!parsing->is_whole) {
    const RepairedXml repaired(text_);
    parsing = std::make_unique<Parsing>(repaired.text(), nullptr);
    if (!parsing->is_whole) parsing = std::make_unique<Parsing>(repaired.text(), "ISO-8859-1");
    if (!parsing->is_whole) {
      XML_Parser parser = parsing->parser.get();
      throw refuse(XML_GetCurrentLineNumber(parser),
                   std::string("it is not XML: ") + XML_ErrorString(XML_GetErrorCode(parser)));
    }
    for (WrittenJoint& joint : parsing->joints) {
      const std::size_t end = repaired.original_place(joint.place + joint.size);
      joint.place = repaired.original_place(joint.place);
      joint.size = end - joint.place;
    }
  }
  if (!parsing->is_robot) throw refuse(1, "expected a URDF, whose outermost element is <robot>");

  joints_ = std::move(parsing->joints);
  is_xacro_ = parsing->is_xacro;
  for (const WrittenJoint& joint : joints_) {
    if (!is_xacro_ && joint.is_fixed && (!joint.T_parent_child || joint.parent.empty() || joint.child.empty()))
      throw refuse(joint.line,
                   "the joint " + excerpt(joint.name) +
                       " needs a parent, a child, and three numbers in each of xyz and rpy, or four in quat_xyzw");
  }
}

RobotTree Urdf::tree(const std::string& prefix) const {
  RobotTree tree;
  for (const WrittenJoint& joint : joints_) {
    if (joint.parent.empty() || joint.child.empty() || (joint.is_fixed && !joint.T_parent_child) ||
        (is_xacro_ && (joint.parent + joint.child).find('$') != std::string::npos))
      continue;
    tree.set(frame_of_link(joint.child, prefix),
             {frame_of_link(joint.parent, prefix), joint.T_parent_child.value_or(Pose()), joint.name,
              joint.is_fixed ? RobotTree::Motion::fixed : RobotTree::Motion::moving});
  }
  return tree;
}

std::string frame_of_link(const std::string& link, const std::string& prefix) {
  return prefix + link.substr(std::min(link.find_first_not_of('/'), link.size()));
}

}  // namespace fastcal::io
