// A program of its own, since it replaces the allocator.

#include <cstdlib>
#include <new>

#include "core/support.hpp"

namespace {

std::size_t allocations = 0;

}  // namespace

// Eigen allocates with malloc, and the standard library with new.
extern "C" {
void* __real_malloc(std::size_t size);   // NOLINT(bugprone-reserved-identifier): the linker's --wrap sets the names.
void* __wrap_malloc(std::size_t size) {  // NOLINT(bugprone-reserved-identifier)
  ++allocations;
  return __real_malloc(size);
}
}

void* operator new(std::size_t size) {
  if (void* memory = std::malloc(size == 0 ? 1 : size)) return memory;
  throw std::bad_alloc();
}
void* operator new(std::size_t size, const std::nothrow_t& /*tag*/) noexcept { return std::malloc(size); }
void operator delete(void* memory) noexcept { std::free(memory); }
void operator delete(void* memory, std::size_t /*size*/) noexcept { std::free(memory); }

namespace fastcal::test {
namespace {

TEST(Allocation, AddingPosesAllocatesNothingThroughKnocksAndResets) {
  sim::Scenario scenario = sim::preset("resets", 1, 400.0);
  scenario.sensors[0].name = "a reference whose name does not fit in a small string";
  scenario.sensors[0].knocks.push_back({200.0, six(0.02, 0.0, 0.0, 0.0, 1.0, 2.0)});
  scenario.sensors[1].time_offset = 0.7;
  scenario.sensors.push_back({"lidar", {}, 10.0});
  std::vector<sim::Sample> samples;
  sim::Simulator simulator(scenario);
  for (sim::Sample sample; simulator.next(sample);) samples.push_back(sample);

  const std::size_t at_first = allocations;
  Robot robot(scenario, false);
  std::size_t updates = 0;
  robot.calibrator.on_update([&](const Estimate&) { ++updates; });
  const std::size_t set_up = allocations;
  for (const sim::Sample& sample : samples) {
    robot.calibrator.add_pose(SensorId{sample.sensor}, sample.pose.stamp_ns, sample.pose.T_world_sensor);
  }
  EXPECT_EQ(allocations - set_up, 0U);
  EXPECT_GT(set_up, at_first);
  EXPECT_GT(updates, 100U);
  ASSERT_EQ(robot.calibrator.estimate(kSensor).changes.size(), 1U);
  EXPECT_EQ(robot.calibrator.estimate(kSensor).changes[0].moved, scenario.sensors[0].name);
}

TEST(Allocation, AnImuAndAnAntennaAllocateOnlyForTheirFirstSamples) {
  sim::Scenario scenario = sim::preset("imu", 1, 400.0);
  scenario.sensors[1].knocks.push_back({200.0, six(0.0, 0.0, 0.0, 1.0, 2.0, 0.0)});
  scenario.sensors.push_back(sim::preset("antenna").sensors[1]);
  Robot robot(scenario, false);
  robot.drive(1.0);
  const std::size_t set_up = allocations;
  robot.drive();
  EXPECT_EQ(allocations - set_up, 0U);
  EXPECT_EQ(robot.calibrator.estimate(kSensor).changes.size(), 1U);
  EXPECT_EQ(robot.calibrator.estimate(SensorId{2}).held.size(), 4U);
}

}  // namespace
}  // namespace fastcal::test
