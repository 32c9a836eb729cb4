#include "io/tidy.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <utility>

#include "fastcal/error.hpp"
#include "geometry/time.hpp"
#include "io/escape.hpp"
#include "io/stamp_order.hpp"
#include "model/input_checks.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kBlock =
    512;  // Poses read at a time: enough to amortise each stage, few enough to stay in cache.

class TidyPoses final : public PoseSource {
 public:
  TidyPoses(std::unique_ptr<RawSource> source, bool invert, std::shared_ptr<InputReport> report)
      : source_(std::move(source)), invert_(invert), report_(std::move(report)) {}

  bool next(StampedPose& pose) override {
    while (taken_ == ready_.size()) {
      if (ended_) return false;
      refill();
    }
    pose = ready_[taken_++];
    return true;
  }

 private:
  void refill() {
    const std::size_t first_new = pending_.size();
    source_->read(kBlock, pending_);
    ended_ = pending_.size() - first_new < kBlock;
    report_->fraction_read = ended_ ? 1.0 : source_->fraction_read();
    drop_unusable(first_new);

    ready_.clear();
    taken_ = 0;
    const std::size_t used = spacer_.release(pending_, sorter_.sort(pending_, ended_), ended_, ready_);
    pending_.erase(pending_.begin(), pending_.begin() + static_cast<std::ptrdiff_t>(used));
    sorter_.forget(used);
    released_ += ready_.size();
    if (ended_) conclude();
  }

  void drop_unusable(std::size_t first) {
    std::size_t kept = first;
    for (std::size_t i = first; i < pending_.size(); ++i) {
      ++seen_;
      if (!make_usable(pending_[i])) {
        in_gap_ = true;
        continue;
      }
      pending_[i].after_gap = std::exchange(in_gap_, false) || pending_[i].after_gap;
      if (kept != i) pending_[kept] = pending_[i];
      ++kept;
    }
    pending_.resize(kept);

    // A few bad poses are a glitch. This many mean that the columns are not what we took them for.
    if (2 * flawed_.count > seen_ - lost_.count && (ended_ || flawed_.count >= kBlock)) {
      throw Error(message(
          fmt::format("{}, and {} of the first {} poses are unusable; --columns pins the reading of a text file",
                      first_flaw_, flawed_.count, seen_),
          flawed_.first_place));
    }
  }

  bool make_usable(RawPose& pose) {
    if (is_lost(pose.T_world_sensor)) {
      lost_.add(pose.place);
      return false;
    }
    try {
      if (pose.flaw != nullptr) throw Error(pose.flaw);
      if (pose.stamp_ns > kMaxStamp || pose.stamp_ns < -kMaxStamp)
        throw Error("the stamp is more than 146 years from zero");
      pose.T_world_sensor = checked_pose(pose.T_world_sensor, "the pose");
    } catch (const Error& error) {
      if (flawed_.count == 0) first_flaw_ = error.what();
      flawed_.add(pose.place);
      return false;
    }
    if (invert_) pose.T_world_sensor = pose.T_world_sensor.inverse();
    return true;
  }

  void conclude() {
    if (released_ == 0) throw Error(message(fmt::format("found no usable pose among {}", seen_), lost_.first_place));
    if (released_ == 1 && spacer_.repeated.count > 1) {
      throw Error(
          message(fmt::format("all {} poses have the same stamp, expected rising ones", spacer_.repeated.count + 1),
                  spacer_.repeated.first_place));
    }
    warn(lost_, "pose", "missing (NaN, an all-zero quaternion or a cut-off line), each taken as a gap");
    warn(flawed_, "pose", fmt::format("unusable ({}), each taken as a gap", first_flaw_));
    warn(sorter_.sorted, "stamp", "out of order, and sorted");
    warn(sorter_.strays, "stamp", "far from those around, and dropped");
    warn(sorter_.jumps, "jump", "back in time, each taken as the start of a new log");
    warn(spacer_.repeated, "stamp", "repeated, and dropped");
    warn(spacer_.spread, "stamp", "spread evenly, being too coarse or in bursts: timing precision is lost");
    if (spacer_.whole_seconds && spacer_.repeated.count + spacer_.spread.count > 0) {
      report_->warnings.push_back(message("the stamps are cut to whole seconds: timing precision is lost", 0));
    }
  }

  void warn(const Incidents& incidents, const char* noun, const std::string& what) {
    if (incidents.count == 0) return;
    report_->warnings.push_back(
        message(fmt::format("{} {}{} {} (first at {} {})", incidents.count, noun, incidents.count == 1 ? "" : "s", what,
                            source_->place_name(), incidents.first_place),
                0));
  }

  [[nodiscard]] std::string message(const std::string& text, std::size_t place) const {
    const bool is_line = std::string_view(source_->place_name()) == "line";
    const std::string where =
        is_line ? fmt::format(":{}", place) : fmt::format(", {} {}", source_->place_name(), place);
    return fmt::format("{}{}: {}", printable(report_->location), place > 0 ? where : "", text);
  }

  std::unique_ptr<RawSource> source_;
  bool invert_;
  std::shared_ptr<InputReport> report_;

  std::vector<RawPose> pending_;
  std::vector<StampedPose> ready_;
  std::size_t taken_ = 0;
  bool ended_ = false;

  StampSorter sorter_;
  StampSpacer spacer_;
  std::size_t seen_ = 0;
  std::size_t released_ = 0;
  bool in_gap_ = false;
  Incidents lost_;
  Incidents flawed_;
  std::string first_flaw_;
};

}  // namespace

std::unique_ptr<PoseSource> tidy(std::unique_ptr<RawSource> source, bool invert, std::shared_ptr<InputReport> report) {
  return std::make_unique<TidyPoses>(std::move(source), invert, std::move(report));
}

}  // namespace fastcal::io
