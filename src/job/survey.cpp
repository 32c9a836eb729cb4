#include "job/survey.hpp"

#include "job/recording.hpp"
#include "job/robot_description.hpp"
#include "read/location.hpp"
#include "rig/choice.hpp"

namespace fastcal::job {
namespace {

SensorSource source_of(const io::SensorStream& stream) {
  constexpr std::array kRawTypes{"", "laser", "lidar", "camera"};
  const std::string topic = io::to_location("", stream.selection).substr(1);
  SensorSource source{stream.child_frame.empty() ? topic : stream.child_frame,
                      stream.origin == io::BagStream::Origin::recorded
                          ? to_string(stream.kind)
                          : kRawTypes[static_cast<std::size_t>(stream.origin)],
                      topic, stream.child_frame, stream.world_frame};
  if (stream.camera) source.lenses = io::lenses_of(*stream.camera);
  return source;
}

/// Wheels and what is derived from other sensors are told by how they move.
bool shows_its_motion(const io::SensorStream& reference) {
  constexpr double kTellingM = 0.5;
  const Vector3 start = reference.samples.empty() ? Vector3::Zero() : reference.samples.front().position();
  return reference.is_deferred() ||
         std::any_of(reference.samples.begin(), reference.samples.end(),
                     [&](const Observation& one) { return (one.position() - start).norm() > kTellingM; });
}

}  // namespace

Survey survey(const std::string& path, const std::vector<std::string>& ignored) {
  constexpr std::size_t kAsIfRecorded = 100;
  io::BagReading reading;
  reading.cameras.ignored = ignored;
  io::Recording recording = io::read_recording(path, std::nullopt, reading);
  Survey found;
  std::vector<std::string> frames;
  for (io::SensorStream& stream : recording.streams) {
    if (stream.is_deferred()) stream.messages = kAsIfRecorded;
    if (stream.selection.child.empty()) frames.push_back(stream.child_frame);
    if (stream.camera) found.cameras.push_back(source_of(stream));
  }
  Findings findings;
  const RobotDescription robot = describe_robot(std::nullopt, {&recording.bag}, frames, findings);
  const io::RigChoice choice =
      io::choose_rig(recording.streams, recording.bag.topics, robot.tree, {ignored, false, robot.tf_prefix});
  for (const io::SensorStream* stream : choice.streams) {
    SurveyedSensor& sensor = found.chosen.emplace_back(SurveyedSensor{source_of(*stream)});
    for (const io::BagTopic& topic : recording.bag.topics) {
      if (topic.part_of == stream->selection.topic) sensor.forces_topic = topic.name;
    }
  }
  for (const io::UnusedInput& one : choice.unused) found.left_out.push_back({one.input, to_string(one.code), one.why});
  found.has_moved = !choice.streams.empty() && shows_its_motion(*choice.streams[0]);
  return found;
}

}  // namespace fastcal::job
