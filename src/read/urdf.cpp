#include "read/urdf.hpp"

#include <expat.h>
#include <fmt/format.h>

#include <algorithm>
#include <memory>

#include "fastcal/error.hpp"
#include "geometry/rotation.hpp"
#include "io/escape.hpp"
#include "io/files.hpp"
#include "read/text/cells.hpp"
#include "read/text/numbers.hpp"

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

/// Expat gives the bytes that each tag takes, which a copy needs in order to leave the rest untouched.
struct Parsing {
  XML_Parser parser;
  std::vector<std::string> open{};  ///< The elements, outermost first.
  std::vector<Urdf::FixedJoint> joints{};
  bool in_fixed_joint = false;
  bool is_robot = false;
  bool is_xacro = false;

  void start(const std::string& element, const char** attributes) {
    const auto place = static_cast<std::size_t>(XML_GetCurrentByteIndex(parser));
    const auto size = static_cast<std::size_t>(XML_GetCurrentByteCount(parser));
    const std::size_t line = XML_GetCurrentLineNumber(parser);
    is_robot = is_robot || (open.empty() && element == "robot");
    is_xacro = is_xacro || starts_with(element, "xacro:");
    if (element == "joint") {
      // Transmissions and simulators have elements of this name too.
      in_fixed_joint = attribute(attributes, "type") == "fixed" &&
                       (open.size() == 1 || (!open.empty() && starts_with(open.back(), "xacro:")));
      if (in_fixed_joint)
        joints.push_back({attribute(attributes, "name"), "", "", "0 0 0", "0 0 0", place + size, 0, line});
    } else if (in_fixed_joint && open.back() == "joint") {
      Urdf::FixedJoint& joint = joints.back();
      if (element == "parent" || element == "child")
        (element == "parent" ? joint.parent : joint.child) = attribute(attributes, "link");
      if (element == "origin")
        joint = {joint.name,
                 joint.parent,
                 joint.child,
                 attribute(attributes, "xyz", "0 0 0"),
                 attribute(attributes, "rpy", "0 0 0"),
                 place,
                 size,
                 line};
      if (element == "xacro:insert_block") joint.xyz = "${block}";
    }
    open.push_back(element);
  }
};

std::optional<Vector3> three_numbers(const std::string& text) {
  Cells words;
  split(text, kBlanks, words);
  Vector3 values = Vector3::Constant(NAN);
  for (std::size_t i = 0; i < 3 && words.size() == 3; ++i)
    values[static_cast<Eigen::Index>(i)] = parse_number(words[i]).value_or(NAN);
  return values.allFinite() && text.find(',') == std::string::npos ? std::optional(values) : std::nullopt;
}

std::vector<const Joint*> joints_of(const Result& result) {
  std::vector<const Joint*> joints;
  for (const Estimate& estimate : result.sensors) {
    const auto same = [&](const Joint* other) { return other->child == estimate.joint->child; };
    if (estimate.joint && std::none_of(joints.begin(), joints.end(), same)) joints.push_back(&*estimate.joint);
  }
  return joints;
}

}  // namespace

Urdf::Urdf(std::string path) : path_(std::move(path)) {
  std::optional<std::string> text = read_whole_file(path_, kMaxUrdfBytes);
  if (!text) throw Error("cannot read " + printable(path_) + ": there is no such file");
  text_ = std::move(*text);
  const std::unique_ptr<XML_ParserStruct, void (*)(XML_Parser)> parser(XML_ParserCreate(nullptr), XML_ParserFree);
  Parsing parsing{parser.get()};
  XML_SetUserData(parser.get(), &parsing);
  XML_SetElementHandler(
      parser.get(),
      [](void* self, const char* element, const char** attributes) {
        static_cast<Parsing*>(self)->start(element, attributes);
      },
      [](void* self, const char* /*element*/) { static_cast<Parsing*>(self)->open.pop_back(); });
  const auto refuse = [&](std::size_t line, const std::string& cause) {
    return Error(fmt::format("{}:{}: {}", printable(path_), line, cause));
  };
  if (XML_Parse(parser.get(), text_.data(), static_cast<int>(text_.size()), XML_TRUE) != XML_STATUS_OK)
    throw refuse(XML_GetCurrentLineNumber(parser.get()),
                 std::string("it is not XML: ") + XML_ErrorString(XML_GetErrorCode(parser.get())));
  if (!parsing.is_robot) throw refuse(1, "expected a URDF, whose outermost element is <robot>");

  joints_ = std::move(parsing.joints);
  is_xacro_ = parsing.is_xacro || std::any_of(joints_.begin(), joints_.end(), [](const FixedJoint& joint) {
                return (joint.xyz + joint.rpy).find('$') != std::string::npos;
              });
  for (const FixedJoint& joint : joints_) {
    if (!is_xacro_ &&
        (!three_numbers(joint.xyz) || !three_numbers(joint.rpy) || joint.parent.empty() || joint.child.empty()))
      throw refuse(joint.line, "the joint " + excerpt(joint.name) +
                                   " needs a parent, a child, and three numbers in each of xyz and rpy");
  }
}

RobotTree Urdf::tree() const {
  RobotTree tree;
  for (const FixedJoint& joint : joints_) {
    const std::optional<Vector3> xyz = three_numbers(joint.xyz);
    const std::optional<Vector3> rpy = three_numbers(joint.rpy);
    if (xyz && rpy && (joint.parent + joint.child).find('$') == std::string::npos)
      tree.set(joint.child, {joint.parent, {*xyz, from_roll_pitch_yaw(*rpy)}, joint.name});
  }
  return tree;
}

const Urdf::FixedJoint* Urdf::find(const Joint& joint) const {
  const auto found = std::find_if(joints_.begin(), joints_.end(), [&](const FixedJoint& one) {
    return one.child == joint.child && (is_xacro_ || one.parent == joint.parent);
  });
  return found == joints_.end() ? nullptr : &*found;
}

std::string Urdf::corrected(const Result& result) const {
  std::vector<std::pair<const FixedJoint*, const Joint*>> edits;
  for (const Joint* joint : joints_of(result)) {
    edits.emplace_back(find(*joint), joint);
    if (edits.back().first == nullptr)
      throw Error(fmt::format("{} has no fixed joint from {} to {}; --export urdf gives one to add", printable(path_),
                              excerpt(joint->parent), excerpt(joint->child)));
  }
  if (text_.find('\0') != std::string::npos)
    throw Error(printable(path_) + ": a corrected copy needs the file in UTF-8");
  std::sort(edits.begin(), edits.end(), [](const auto& a, const auto& b) { return a.first->place > b.first->place; });
  std::string text = text_;
  for (const auto& [written, joint] : edits) {
    const bool closes = written->size == 0 || text[written->place + written->size - 2] == '/';
    text.replace(written->place, written->size,
                 "<origin " + origin_attributes(joint->corrected) + (closes ? "/>" : ">"));
  }
  return text;
}

std::vector<std::string> Urdf::changes(const Result& result) const {
  std::vector<std::string> sentences;
  for (const Joint* joint : joints_of(result)) {
    const FixedJoint* written = find(*joint);
    sentences.push_back(fmt::format(
        "{}{}: set the joint from {} to {}{} to <origin {}/>", printable(path_),
        written != nullptr ? fmt::format(":{}", written->line) : "", printable(joint->parent), printable(joint->child),
        written != nullptr ? "" : ", which a macro or another file makes,", origin_attributes(joint->corrected)));
  }
  return sentences;
}

std::string origin_attributes(const Pose& T_parent_child) {
  const auto three = [](const Vector3& values) {
    const Vector3 shown = (values * 1e6).array().round() / 1e6 + 0.0;
    return fmt::format("{:.6f} {:.6f} {:.6f}", shown.x(), shown.y(), shown.z());
  };
  return fmt::format(R"(xyz="{}" rpy="{}")", three(T_parent_child.translation),
                     three(to_roll_pitch_yaw(T_parent_child.rotation)));
}

}  // namespace fastcal::io
