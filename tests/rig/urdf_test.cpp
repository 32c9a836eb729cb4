// Every URDF that urdfdom reads is read alike, and its corrected copy is too.

#include <fmt/format.h>
#include <gtest/gtest.h>

#ifdef FASTCAL_HAVE_URDFDOM
#include <urdf_parser/urdf_parser.h>
#endif

#include "fastcal/error.hpp"
#include "rig/description.hpp"
#include "robot.hpp"
#include "write/urdf_edits.hpp"

namespace fastcal::rig_test {
namespace {

constexpr const char* kOrigin = R"(<origin xyz="1 2 3" rpy="0 0 0.5"/>)";

std::string urdf_with(const std::string& origin, const std::string& inside = "", const std::string& before = "",
                      const std::string& after = "") {
  return fmt::format(R"({}<robot name="r">{}<link name="a"/><link name="b"/>)"
                     "\n"
                     R"(<joint name="j" type="fixed"><parent link="a"/>{}<child link="b"/></joint></robot>{})",
                     before, inside, origin, after);
}

Joint new_joint() { return {"j", "a", "b", std::nullopt, at(0.1, 0.2, 0.3, 10, 20, 30), {}}; }

void expect_origin(const std::string& text, const Pose& expected, bool with_urdfdom = true) {
  SCOPED_TRACE(text);
  EXPECT_LT(difference(io::Urdf("r.urdf", text).tree().between("a", "b").value(), expected).norm(), 1e-5);
#ifdef FASTCAL_HAVE_URDFDOM
  // Its later versions, on TinyXML-2, forgive less.
  const auto robot = with_urdfdom ? urdf::parseURDF(text) : nullptr;
  if (!robot) return;
  const auto& [p, q] = robot->getJoint("j")->parent_to_joint_origin_transform;
  EXPECT_LT(difference(Pose({p.x, p.y, p.z}, {q.w, q.x, q.y, q.z}), expected).norm(), 1e-5);
#else
  std::ignore = with_urdfdom;
#endif
}

TEST(UrdfText, IsReadAndCorrectedHoweverLooselyItIsWritten) {
  for (const std::string& text : {
           urdf_with(kOrigin),
           urdf_with(kOrigin, "<!-- ---- wheels ---- -->"),
           urdf_with(kOrigin, "", "\n  <?xml version=\"1.0\"?>\n"),
           urdf_with(kOrigin, "", "<!-- licence -->\n<?xml version=\"1.0\" encoding=\"utf8\"?>"),
           urdf_with(kOrigin, "", "\xEF\xBB\xBF<?xml version=\"1.0\"?>\r\n", "\r\n<!-- end -->junk"),
           urdf_with(kOrigin, "<!-- 30\xB0 -->"),
           urdf_with(kOrigin, "<material name=\"gr\xFCn\"><color rgba=\"0 1 0 1\"/></material>",
                     "<?xml version=\"1.0\" encoding=\"windows-1252\"?>"),
           urdf_with(kOrigin, R"(<gazebo url="a?b&c" if="x < 1">R&D<![CDATA[<joint>]]></gazebo>)"),
           urdf_with(kOrigin,
                     R"(<gazebo><joint name="x" type="fixed"><parent link="b"/><child link="a"/></joint></gazebo>)"),
           urdf_with(R"(<origin xyz="1 2 3"rpy="0 0 0.5"/>)", "<gazebo reference=a/>"),
           urdf_with("<origin rpy = '0  0 .5' xyz=' +1. 2e0 3 '></origin>"),
           urdf_with(std::string(kOrigin) + R"(<origin xyz="9 9 9"/>)"),
       }) {
    expect_origin(text, Pose({1, 2, 3}, exp_rotation(0.5 * Vector3::UnitZ())));
    const std::string corrected = io::corrected_text({"r.urdf", text}, {new_joint()});
    expect_origin(corrected, new_joint().corrected);
    EXPECT_EQ(corrected.substr(0, corrected.find("<origin")), text.substr(0, text.find("<origin")));
    EXPECT_EQ(corrected.substr(corrected.rfind("<child")), text.substr(text.rfind("<child")));
  }
#ifdef FASTCAL_HAVE_URDFDOM
  EXPECT_TRUE(urdf::parseURDF(urdf_with(kOrigin, "<!-- ---- wheels ---- -->", "\n<?xml version=\"1.0\"?>")));
#endif
}

TEST(UrdfText, MayGiveAQuaternion) {
  const std::string text = urdf_with(R"(<origin xyz="1 2 3" quat_xyzw="0 0 2 2"/>)");
  expect_origin(text, at(1, 2, 3, 0, 0, 90), false);  // Before its version 5, urdfdom passes over it.
  const std::string corrected = io::corrected_text({"r.urdf", text}, {new_joint()});
  EXPECT_EQ(corrected.find("quat_xyzw"), std::string::npos);
  expect_origin(corrected, new_joint().corrected);
}

TEST(UrdfText, AnOriginFromAnEntityIsReadButNotRewritten) {
  const io::Urdf urdf("r.urdf", urdf_with("&o;", "", R"(<!DOCTYPE robot [<!ENTITY o '<origin xyz="1 2 3"/>'>]>)"));
  EXPECT_EQ(urdf.tree().between("a", "b").value().translation.y(), 2.0);
  EXPECT_NE(io::why_not_editable(urdf, new_joint()).find("entity"), std::string::npos);
  EXPECT_THROW(io::corrected_text(urdf, {new_joint()}), Error);
}

TEST(UrdfText, ItsPrefixIsThatOfTheSensors) {
  const io::Urdf urdf("r.urdf", urdf_with(kOrigin));
  io::RobotTree fleet;
  for (const std::string robot : {"one/", "two/", "three_"}) fleet.set(robot + "b", {robot + "a", Pose()});
  EXPECT_EQ(io::find_tf_prefix(urdf, fleet, {"two/a"}), "two/");
  EXPECT_EQ(io::find_tf_prefix(urdf, fleet, {"three_a", "three_b"}), "three_");
  EXPECT_EQ(io::find_tf_prefix(urdf, {}, {"a", "front_b"}), "");
}

}  // namespace
}  // namespace fastcal::rig_test
