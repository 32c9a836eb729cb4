// Over random trees, names and orders of the inputs: the written URDF puts each measured frame where it was estimated,
// and moves nothing outside its device.

#include <gtest/gtest.h>

#include <algorithm>
#include <array>
#include <random>

#ifdef FASTCAL_HAVE_TF2
#include <tf2/buffer_core.h>
#endif

#include "robot.hpp"

namespace fastcal::rig_test {
namespace {

struct RandomDevice {
  std::string root;
  std::vector<std::string> sensors;
  std::set<std::string> editable;  ///< Its frames that are neither optical nor a driver's.
  bool is_ridden = false;
};

class RandomRobot {
 public:
  explicit RandomRobot(unsigned seed) : random_(seed), prefix_(pick<std::string>({"", "", "robot_", "amr_07/"})) {
    const auto [ground, chassis] = pick<std::pair<std::string, std::string>>(
        {{"base_footprint", "base_link"}, {"footprint", "body"}, {"ground", "hull"}, {"base", "trunk"}});
    robot.add(prefix_ + ground, prefix_ + chassis, at(0, 0, 0.1));
    robot.add(prefix_ + chassis, prefix_ + "battery", at(-0.2, 0, 0));
    wheels = prefix_ + (chance(0.5) ? ground : chassis);
    std::vector<std::string> places{"front", "rear", "left", "right", "top", "mast"};
    shuffle(places);
    for (std::size_t count = 1 + random_() % 4; count > 0; --count) {
      const std::string& place = places[count];
      const bool rides = !devices.empty() && chance(0.2);
      const bool on_panel = !rides && chance(0.6);
      const std::string panel = prefix_ + place + pick<std::string>({"_link", "_panel", "_mount", "", "_base_link"});
      if (on_panel) {
        robot.add(prefix_ + chassis, panel, offset(0.2, 0.8));
        robot.add(panel, prefix_ + place + pick<std::string>({"_bumper", "_sonar", "_light"}), offset(0.01, 0.3));
      }
      const std::string name = prefix_ + (chance(0.7) ? place + "_" : "") +
                               pick<std::string>({"eye", "os", "hesai", "unit"}) + std::to_string(count);
      const std::string parent = rides ? devices.back().root : on_panel ? panel : prefix_ + chassis;
      if (rides) devices.back().is_ridden = true;
      add_device(parent, name, rides ? offset(0.15, 0.4) : offset(0.02, 0.5), count);
    }
  }

  /// Some sensors of some devices, each of which is then displaced, and the wheels, in any order.
  std::vector<std::string> measure() {
    std::vector<std::string> inputs{wheels};
    for (const RandomDevice& device : devices) {
      if (inputs.size() > 1 && chance(0.25)) continue;
      measured.push_back(device);
      inputs.push_back(device.sensors[0]);
      if (device.sensors.size() > 1 && chance(0.5)) inputs.push_back(device.sensors[1]);
      Vector6 step;
      for (double& part : step) part = uniform(-0.05, 0.05);
      robot.displace(device.root, step);
    }
    shuffle(inputs);
    return inputs;
  }

  bool chance(double share) { return uniform(0.0, 1.0) < share; }

  Robot robot;
  std::string wheels;
  std::vector<RandomDevice> devices;
  std::vector<RandomDevice> measured;

 private:
  // The standard's distributions differ between libraries, so none is used.
  double uniform(double low, double high) {
    return low + (high - low) * static_cast<double>(random_() % 100'000) / 100'000.0;
  }
  template <typename T>
  T pick(const std::vector<T>& choices) {
    return choices[random_() % choices.size()];
  }
  void shuffle(std::vector<std::string>& items) {
    for (std::size_t i = items.size(); i > 1; --i) std::swap(items[i - 1], items[random_() % i]);
  }

  Pose offset(double least_m, double most_m) {
    std::array<double, 6> drawn{};
    for (double& one : drawn) one = uniform(-1.0, 1.0);
    Pose T = at(drawn[0], drawn[1], drawn[2], 180.0 * drawn[3], 60.0 * drawn[4], 180.0 * drawn[5]);
    T.translation *= uniform(least_m, most_m) / T.translation.norm();
    return T;
  }

  void add_device(const std::string& parent, const std::string& name, const Pose& T_parent_device, std::size_t driver) {
    enum Make { plain, with_base, with_imu, mono, stereo };
    const auto make = static_cast<Make>(random_() % 5);
    const std::size_t publisher = chance(0.5) ? driver : 0;
    RandomDevice device{
        name + (make == with_base ? "_base_link" : pick<std::string>({"_link", "_sensor", "_frame"})), {}, {}};
    robot.add(parent, device.root, T_parent_device);
    device.editable.insert(device.root);
    const auto add = [&](const std::string& link, const std::string& frame, const Pose& T, bool is_sensor) {
      robot.add(link, frame, T, publisher);
      if (is_sensor) device.sensors.push_back(frame);
      if (publisher == 0 && frame.find("optical") == std::string::npos) device.editable.insert(frame);
    };
    if (make == plain) device.sensors = {device.root};
    if (make == with_base) add(device.root, name, at(0, 0, 0.04), true);
    if (make == with_imu) add(device.root, name + "_lidar", at(0, 0, 0.036, 0, 0, 180), true);
    if (make == with_imu) add(device.root, name + "_imu", at(0.006, -0.012, 0.008), true);
    if (make == mono) add(device.root, name + "_optical_frame", at(0.01, 0, 0) * optical(), true);
    for (const auto& [lens, y] : {std::pair("_depth", 0.02), {"_color", -0.05}}) {
      if (make != stereo) break;
      add(device.root, name + lens + "_frame", at(0, y, 0), false);
      add(name + lens + "_frame", name + lens + "_optical_frame", optical(), true);
    }
    devices.push_back(device);
  }

  std::mt19937 random_;
  std::string prefix_;
};

void expect_right(unsigned seed) {
  RandomRobot made(seed);
  const std::vector<std::string> inputs = made.measure();
  const bool flat = made.chance(0.5);
  Robot& robot = made.robot;
  // Names alone do not say that a frame called hull is the body: the estimator says which input is the wheels.
  const Correction correction = robot.correct(inputs, flat, {}, made.wheels);
  SCOPED_TRACE(testing::Message() << "seed " << seed << ", inputs " << testing::PrintToString(inputs) << '\n'
                                  << robot.urdf());

  for (const std::string& frame : inputs) {
    Vector6 error =
        difference(correction.tree.between(made.wheels, frame).value(), robot.real.between(made.wheels, frame).value());
    if (flat) error[2] = 0.0;
    EXPECT_LT(error.norm(), 1e-5) << frame;
  }
  for (const std::string& child : correction.changed) {
    const auto holds = [&](const RandomDevice& device) { return device.editable.count(child) != 0; };
    EXPECT_TRUE(std::any_of(made.measured.begin(), made.measured.end(), holds)) << child;
  }
  // Each device moves whole, so its frames that were not measured are right too. With something else on it, a link that
  // has no lens might be a panel, and then only what was measured moves.
  for (const RandomDevice& device : made.measured) {
    if (device.is_ridden && device.sensors[0].find("optical") == std::string::npos) continue;
    for (const std::string& sensor : device.sensors)
      EXPECT_LT(difference(correction.tree.between(device.sensors[0], sensor).value(),
                           robot.described.between(device.sensors[0], sensor).value())
                    .norm(),
                1e-5)
          << sensor;
  }

  // Nor does the order matter, even to a height that is held.
  std::vector<std::string> reversed(inputs.rbegin(), inputs.rend());
  const Correction other = robot.correct(reversed, flat, {}, made.wheels);
  for (const std::string& child : robot.described.children()) {
    const double limit = flat && inputs.size() > 1 + made.measured.size()
                             ? 0.01
                             : 1e-5;  // Either of a device's two may keep its height.
    EXPECT_LT(difference(other.tree.edge(child)->T_parent_child, correction.tree.edge(child)->T_parent_child).norm(),
              limit)
        << child;
  }
}

TEST(RandomRobots, GetTheirMeasuredFramesRightAndKeepAllElse) {
  for (unsigned seed = 0; seed < 400 && !HasFailure(); ++seed) expect_right(seed);
}

TEST(RandomRobots, HaveThePosesThatTf2Gives) {
#ifdef FASTCAL_HAVE_TF2
  for (unsigned seed = 0; seed < 20; ++seed) {
    io::RobotTree tree = RandomRobot(seed).robot.described;
    tf2::BufferCore buffer;
    const auto publish = [&](const std::string& child) {
      const io::RobotTree::Edge& edge = *tree.edge(child);
      geometry_msgs::TransformStamped message;
      message.header.frame_id = edge.parent;
      message.child_frame_id = child;
      auto& [t, q] = message.transform;
      std::tie(t.x, t.y, t.z) = std::tuple(edge.T_parent_child.translation.x(), edge.T_parent_child.translation.y(),
                                           edge.T_parent_child.translation.z());
      const Quaternion& R = edge.T_parent_child.rotation;
      std::tie(q.x, q.y, q.z, q.w) = std::tuple(R.x(), R.y(), R.z(), R.w());
      EXPECT_TRUE(buffer.setTransform(message, "test", true));
    };
    const std::vector<std::string> frames = tree.children();
    std::for_each(frames.begin(), frames.end(), publish);
    tree.set(frames.back(), {frames.front(), at(1, 2, 3, 10, 20, 30)});  // The newest parent counts.
    publish(frames.back());
    for (const std::string& a : frames) {
      for (const std::string& b : frames) {
        const auto [t, q] = buffer.lookupTransform(a, b, ros::Time()).transform;
        EXPECT_LT(difference(tree.between(a, b).value(), Pose({t.x, t.y, t.z}, {q.w, q.x, q.y, q.z})).norm(), 1e-9);
      }
    }
  }
#else
  GTEST_SKIP() << "libtf2-dev is not installed";
#endif
}

}  // namespace
}  // namespace fastcal::rig_test
