// A job on several threads. `make races` runs these under ThreadSanitizer.

#include "job/threads.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>
#include <gtest/gtest.h>
#include <unistd.h>

#include <filesystem>
#include <fstream>
#include <thread>

#include "fastcal/io.hpp"
#include "geometry/time.hpp"
#include "job/job.hpp"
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

TEST(Helpers, DoEachPieceOfWorkOnce) {
  std::vector<int> calls(40);
  Helpers helpers(3);
  for (int& count : calls) helpers.start([&count] { ++count; });
  helpers.wait();
  EXPECT_EQ(calls, std::vector<int>(40, 1));
}

TEST(Helpers, LeaveWorkToTheCallerWhenBusyAndPassOnAnError) {
  Helpers helpers(1);
  std::promise<void> go_on;
  helpers.start([released = go_on.get_future().share()] {
    released.wait();
    throw Error("from a helper");
  });
  std::thread::id worker;
  helpers.start([&] { worker = std::this_thread::get_id(); });
  EXPECT_EQ(worker, std::this_thread::get_id());
  go_on.set_value();
  EXPECT_THROW(helpers.wait(), Error);
}

}  // namespace
}  // namespace fastcal::job
