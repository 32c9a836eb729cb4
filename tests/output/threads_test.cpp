// A job on several threads. `make races` runs these under ThreadSanitizer.

#include "job/threads.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>

#include "bag/builders.hpp"
#include "fastcal/io.hpp"
#include "fastcal/live.hpp"
#include "geometry/time.hpp"
#include "job/job.hpp"
#include "sim/hall.hpp"
#include "sim/simulator.hpp"

namespace fastcal::job {
namespace {

/// A reference and two sensors in files, long enough to be read ahead and to be refined in two parts.
class Threads : public testing::Test {
 protected:
  void SetUp() override {
    sim::Scenario scenario = sim::preset("resets", 1, 1300.0);
    scenario.sensors[0].rate_hz = 50.0;
    scenario.sensors.push_back({"lidar", {}, 10.0});
    std::filesystem::create_directories(folder_);
    for (const Trajectory& trajectory : sim::simulate(scenario)) {
      request_.inputs.push_back(io::parse_input(folder_ / trajectory.name));
      std::ofstream file(request_.inputs.back().location);
      for (const StampedPose& pose : trajectory.poses)
        file << fmt::format("{:.6f} {:.6f}\n", to_seconds(pose.stamp_ns),
                            fmt::join(to_coordinates(pose.T_world_sensor), " "));
    }
  }
  void TearDown() override { std::filesystem::remove_all(folder_); }

  std::string outcome_on(std::size_t threads, const Hooks& hooks = {}) try {
    request_.threads = threads;
    const std::optional<Outcome> outcome = run(request_, hooks);
    return outcome ? io::to_json(outcome->result) : "stopped";
  } catch (const Error& error) {
    return error.what();
  }
  void append_to_reference(const char* text) const {
    std::ofstream(request_.inputs[0].location, std::ios::app) << text;
  }

  std::filesystem::path folder_ = testing::TempDir() + "fastcal_threads_" + std::to_string(getpid());
  Request request_;
};

TEST_F(Threads, LeaveTheResultAndItsWarningsAsTheyAre) {
  append_to_reference("1301.0 nan 0 0 0 0 0 1\n");
  const std::string alone = outcome_on(1);
  EXPECT_NE(alone.find("1 pose missing"), std::string::npos);
  EXPECT_NE(alone.find("converged"), std::string::npos);
  for (const std::size_t threads : {2, 8})
    EXPECT_EQ(outcome_on(threads, {[](const char*, double) { return true; }}), alone);
}

class BagThreads : public bag_test::BagTest {
 protected:
  /// Counts the work that it is given.
  struct Counted final : Workers {
    explicit Counted(std::size_t threads) : helpers(threads) {}
    void start(const std::function<void()>& work) override { ++started, helpers.start(work); }
    void wait() override { helpers.wait(); }
    [[nodiscard]] std::size_t threads() const override { return helpers.threads(); }
    Helpers helpers;
    int started = 0;
  };

  static std::string outcome_of(const std::string& path, Workers* workers) try {
    const io::BagContents contents = io::read_bag(path, {{"/pose", "", ""}}, {}, workers);
    std::vector<double> xs;
    for (const StampedPose& pose : bag_test::poses_of(contents.streams.at(0)))
      xs.push_back(pose.T_world_sensor.translation.x());
    return fmt::format("{} {} {}", contents.format, fmt::join(contents.warnings(), "; "), fmt::join(xs, " "));
  } catch (const Error& error) {
    return error.what();
  }
};

TEST_F(BagThreads, ReadWhatOneReadsFromWholeAndDamagedBags) {
  using namespace bag_test;
  const std::vector<Topic> topics{{"/pose", kPoseType}, {"/image", "sensor_msgs/msg/Image"}};
  const auto chunks = [](Encoding encoding) {
    std::vector<Chunk> all;
    for (const int k : range(1, 200))
      all.push_back({k % 5 == 0 ? Message{2, "pixels"} : Message{1, numbered_pose(k, encoding)}});
    return all;
  };
  for (const std::string& whole : {mcap_file(topics, chunks(kCdr)), mcap_file(topics, chunks(kCdr), {"zstd"}),
                                   ros1_file(topics, chunks(kRos1), "lz4")}) {
    constexpr std::size_t kPlaces = 40;
    for (std::size_t place = 0; place < kPlaces; ++place) {
      std::string bytes = whole;
      if (place > 0) bytes[place * bytes.size() / kPlaces] ^= 0x55;
      const std::string path = write(bytes);
      Counted workers(1 + place % 3);
      EXPECT_EQ(outcome_of(path, &workers), outcome_of(path, nullptr)) << place;
      EXPECT_TRUE(place > 0 || workers.started >= 4);
    }
  }
}

TEST_F(BagThreads, LeaveTheRestOfATurnWhoseMessagesAreLarge) {
  using namespace bag_test;
  std::vector<Chunk> chunks;
  for (const int k : range(1, 70)) chunks.push_back({{1, numbered_pose(k) + std::string(300'000, '\0')}});
  const std::string path = write(mcap_file({{"/pose", kPoseType}}, chunks, {"zstd"}));
  Counted workers(2);
  EXPECT_EQ(numbers_of(io::read_bag(path, {{"/pose", "", ""}}, {}, &workers).streams.at(0)), range(1, 70));
  EXPECT_GE(workers.started, 2);
}

TEST_F(Threads, PassOnAReadersError) {
  append_to_reference("1301.0 0 0 zero 0 0 0 1\n1302.0 0 0 0 0 0 0 1\n");
  request_.tuning.online = true;
  const std::string alone = outcome_on(1);
  EXPECT_NE(alone.find("'zero'"), std::string::npos) << alone;
  EXPECT_EQ(outcome_on(8), alone);
}

TEST_F(Threads, EndWhenTheJobIsStopped) {
  EXPECT_EQ(outcome_on(8, {[](const char*, double fraction) { return fraction < 0.3; }}), "stopped");
}

/// A laser at the middle of a robot, whose scans arrive a second at a time while the estimate is being read.
std::string live_result(live::Pace pace) {
  sim::Route route(sim::preset("warehouse"));
  constexpr int kScans = 400;
  std::vector<Vector3> path(kScans);
  for (int tick = 0; tick < kScans; ++tick) path[tick] = route.T_world_body(0.1 * tick).translation;
  const sim::Hall hall(path, sim::Random(1));

  Calibrator calibrator;
  const SensorId laser = calibrator.add_sensor("laser");
  live::Sensors sensors(pace);
  for (int tick = 0; tick < kScans; ++tick) {
    const Pose T_world_base = route.T_world_body(0.1 * tick);
    calibrator.add_pose(Calibrator::reference(), to_stamp(0.1 * tick), T_world_base);
    live::Scan scan{to_stamp(0.1 * tick), -kPi, 2.0 * kDegree};
    for (int beam = 0; beam < 180; ++beam) {
      const Quaternion R_world_beam =
          T_world_base.rotation * exp_rotation((2.0 * kDegree * beam - kPi) * Vector3::UnitZ());
      scan.ranges.push_back(static_cast<float>(
          hall.range(T_world_base.translation + 0.3 * Vector3::UnitZ(), R_world_beam * Vector3::UnitX())));
    }
    sensors.add_scan("laser", scan);
    EXPECT_EQ(sensors.result(calibrator).sensors.size(), 1U);
    if (tick % 10 != 9) continue;
    sensors.wait();
    sensors.feed(calibrator);
  }
  const Estimate estimate = sensors.complete(calibrator, calibrator.estimate(laser));
  EXPECT_EQ(estimate.held.size(), 3U);
  EXPECT_LT(estimate.translation.norm(), 0.01);
  return io::to_json(sensors.result(calibrator));
}

TEST(LiveSensors, GiveOnTheirOwnThreadsWhatTheyGiveInTheCall) {
  EXPECT_EQ(live_result(live::Pace::drop), live_result(live::Pace::wait));
}

TEST(Helpers, DoEachPieceOfWorkOnce) {
  std::vector<int> calls(40);
  Helpers helpers(3);
  for (int& count : calls) helpers.start([&count] { ++count; });
  helpers.wait();
  EXPECT_EQ(calls, std::vector<int>(40, 1));
}

TEST(Helpers, MakeTheCallerWaitWhenBusyAndPassOnAnError) {
  Helpers helpers(1);
  std::vector<int> order;
  for (int piece = 0; piece < 20; ++piece) helpers.start([&order, piece] { order.push_back(piece); });
  helpers.start([] { throw Error("from a helper"); });
  EXPECT_THROW(helpers.wait(), Error);
  EXPECT_EQ(order, bag_test::range(0, 20));
}

}  // namespace
}  // namespace fastcal::job
