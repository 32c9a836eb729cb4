#include "job/odometry_pool.hpp"

#include <utility>

#include "fastcal/error.hpp"
#include "read/bag/messages.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kBatchValues = 250'000;  // Beams or points: a tenth of a second's work, in up to 4 MB.

std::size_t values_in(const RawFrame& frame) {
  if (const Image* image = std::get_if<Image>(&frame)) return image->bytes.size() / sizeof(Eigen::Vector4f);
  const Cloud* cloud = std::get_if<Cloud>(&frame);
  return cloud != nullptr ? cloud->points.size() : std::get<LaserScan>(frame).ranges.size();
}

}  // namespace

OdometryPool::Key OdometryPool::key_of(const RawHeader& header) {
  return {bag::absolute(header.topic), std::string(header.frame)};
}

OdometryPool::Key OdometryPool::key_of(const SensorStream& stream) {
  return {bag::absolute(stream.selection.topic), stream.child_frame};
}

void OdometryPool::add(const Key& key, std::unique_ptr<Odometry> odometry, const Key& partner) {
  members_.try_emplace(key, Member{std::move(odometry), partner});
}

bool OdometryPool::wants(const RawHeader& header) {
  const Key key = key_of(header);
  takers_.clear();
  for (auto& [own, member] : members_) {
    if ((own == key || member.partner == key) && member.odometry->wants(header))
      takers_.emplace_back(&member, own == key ? &own : &member.partner);
  }
  return !takers_.empty();
}

void OdometryPool::take(const RawHeader& /*header*/, const RawFrame& frame) {
  for (const auto& [member, key] : takers_) {
    std::visit([](auto& kept) { kept.frame = {}; },
               member->waiting.emplace_back(key, frame).second);  // It points into the message.
  }
  waiting_values_ += 1 + values_in(frame);
  if (waiting_values_ >= kBatchValues) hand_out();
}

void OdometryPool::miss(const std::string& why) {
  for (const auto& taker : takers_) taker.first->odometry->miss(why);
}

void OdometryPool::hand_out() {
  helpers_.wait();
  waiting_values_ = 0;
  for (auto& entry : members_) {
    const auto frames = std::make_shared<const decltype(Member::waiting)>(std::exchange(entry.second.waiting, {}));
    if (frames->empty() || !entry.second.problem.empty()) continue;
    helpers_.start([frames, &member = entry.second] {
      try {
        for (const auto& [key, frame] : *frames) {
          const Stamp stamp_ns = std::visit([](const auto& one) { return one.stamp_ns; }, frame);
          member.odometry->take({static_cast<RawHeader::Type>(frame.index()), key->first, key->second, stamp_ns},
                                frame);
        }
      } catch (const Error& error) {
        member.problem = error.what();
      }
    });
  }
}

void OdometryPool::finish(const std::string& path, SensorStream& stream) {
  hand_out();
  helpers_.wait();
  const auto found = members_.find(key_of(stream));
  if (found == members_.end()) return;
  Member& member = found->second;
  try {
    if (!member.track && member.problem.empty()) {  // A topic may be selected twice.
      SensorTrack track = member.odometry->finish();
      track.path = path;
      std::tie(track.topic, track.frame) = found->first;
      member.track = std::make_shared<const SensorTrack>(std::move(track));
    }
  } catch (const Error& error) {
    member.problem = error.what();
  }
  stream.problem = member.problem;
  if (!member.track) return;
  stream.samples = member.track->poses;
  stream.tracks = {member.track};
  if (!member.track->method.empty()) stream.message_type += ", " + member.track->method;
}

}  // namespace fastcal::io
