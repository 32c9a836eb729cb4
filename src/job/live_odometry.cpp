#include "job/live_odometry.hpp"

#include <utility>

namespace fastcal::job {
namespace {

// With a camera's own wait, a pose then comes well within the calibrator's five seconds.
constexpr Stamp kLongestBacklogNs = 1'500'000'000;
constexpr std::size_t kLargestBacklogBytes = std::size_t{128} << 20U;
constexpr std::size_t kMostPosesKept = 4096;  // For a caller that has stopped taking them.

Stamp stamp_of(const io::RawFrame& frame) {
  return std::visit([](const auto& one) { return one.stamp_ns; }, frame);
}

std::size_t bytes_in(const io::RawFrame& frame) {
  if (const auto* image = std::get_if<io::Image>(&frame)) return sizeof frame + image->bytes.size();
  const auto* cloud = std::get_if<io::Cloud>(&frame);
  return sizeof frame +
         sizeof(float) * (cloud != nullptr ? 4 * cloud->points.size() : std::get<io::LaserScan>(frame).ranges.size());
}

}  // namespace

LiveOdometry::LiveOdometry(std::unique_ptr<io::Odometry> odometry, bool has_thread) : odometry_(std::move(odometry)) {
  if (has_thread) thread_ = std::thread([this] { work_until_stopped(); });
}

LiveOdometry::~LiveOdometry() {
  if (!thread_.joinable()) return;
  {
    const std::lock_guard lock(mutex_);
    is_stopping_ = true;
  }
  changed_.notify_all();
  thread_.join();
}

void LiveOdometry::add(io::RawFrame frame, std::size_t lens) {
  std::visit([](auto& one) { one.frame = {}; }, frame);  // It points into the message.
  std::unique_lock lock(mutex_);
  ++progress_.frames;
  if (!progress_.problem.empty()) return;
  if (!thread_.joinable()) {
    lock.unlock();
    return work_on({std::move(frame), lens});
  }
  // All go at once: unbroken stretches with gaps between are worth more than frames too far apart to match.
  if (!waiting_.empty() && (std::abs(stamp_of(frame) - stamp_of(waiting_.front().frame)) > kLongestBacklogNs ||
                            waiting_bytes_ > kLargestBacklogBytes)) {
    progress_.dropped += std::exchange(waiting_, {}).size();
    waiting_bytes_ = 0;
  }
  waiting_bytes_ += bytes_in(frame);
  waiting_.push_back({std::move(frame), lens});
  changed_.notify_all();
}

void LiveOdometry::work_on(const Waiting& next) try {
  odometry_->take(
      {static_cast<io::RawHeader::Type>(next.frame.index()), std::to_string(next.lens), {}, stamp_of(next.frame)},
      next.frame);
  const std::vector<Observation> poses = odometry_->take_poses();
  const io::CameraTrack* camera = odometry_->camera_so_far();
  const std::lock_guard lock(mutex_);
  if (camera != nullptr) progress_.camera = *camera;
  progress_.poses += poses.size();
  poses_.insert(poses_.end(), poses.begin(), poses.end());
  while (poses_.size() > kMostPosesKept) poses_.pop_front();
} catch (const std::exception& error) {
  const std::lock_guard lock(mutex_);
  progress_.problem = error.what();
  waiting_.clear();
}

void LiveOdometry::work_until_stopped() {
  for (std::unique_lock lock(mutex_);;) {
    is_working_ = false;
    changed_.notify_all();
    changed_.wait(lock, [&] { return is_stopping_ || !waiting_.empty(); });
    if (is_stopping_) return;
    is_working_ = true;
    const Waiting next = std::move(waiting_.front());
    waiting_.pop_front();
    waiting_bytes_ -= bytes_in(next.frame);
    lock.unlock();
    work_on(next);
    lock.lock();
  }
}

void LiveOdometry::wait() {
  std::unique_lock lock(mutex_);
  changed_.wait(lock, [&] { return !is_working_ && waiting_.empty(); });
}

std::deque<Observation> LiveOdometry::take_poses() {
  const std::lock_guard lock(mutex_);
  return std::exchange(poses_, {});
}

LiveOdometry::Progress LiveOdometry::progress() const {
  const std::lock_guard lock(mutex_);
  return progress_;
}

}  // namespace fastcal::job
