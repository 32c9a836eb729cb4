#pragma once

#include <memory>
#include <string>
#include <utility>
#include <vector>

#include "fastcal/options.hpp"
#include "fastcal/pose.hpp"

namespace fastcal {

/// One sensor's poses, read once from first to last. Poses are finite and stamps rise, except where a new log starts.
class PoseSource {
 public:
  virtual ~PoseSource() = default;
  /// False at the end, and from then on.
  virtual bool next(StampedPose& pose) = 0;
};

/// Poses in memory, which must outlive the source.
class BorrowedPoses final : public PoseSource {
 public:
  explicit BorrowedPoses(const std::vector<StampedPose>& poses) : poses_(poses) {}
  bool next(StampedPose& pose) override {
    if (index_ == poses_.size()) return false;
    pose = poses_[index_++];
    return true;
  }

 private:
  const std::vector<StampedPose>& poses_;
  std::size_t index_ = 0;
};

/// A recording to calibrate from.
struct Input {
  std::string name;
  std::unique_ptr<PoseSource> poses;
  SensorOptions options{};      ///< Unused for the reference.
  bool order_known = true;      ///< False when x y z w was only assumed, so that w first is worth trying.
  bool reading_pinned = false;  ///< The user said how to read the poses: no other reading is tried.
};

}  // namespace fastcal
