#include "overlap/sweeps.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "geometry/time.hpp"

namespace fastcal::io {
namespace {

constexpr Stamp kFurthestSweepNs = 250'000'000;  // From the stamp that asks for it: the period of a slow laser.

class SweepPicker final : public RawSink {
 public:
  explicit SweepPicker(const std::vector<SweepRequest>& requests) : found(requests.size()) {
    for (const SweepRequest& request : requests) {
      Wanted& wanted = wanted_.emplace_back(Wanted{request.track});
      for (std::size_t group = 0; group < request.groups.size(); ++group) {
        for (const Stamp stamp_ns : request.groups[group]) wanted.groups.emplace(stamp_ns, group);
      }
      wanted.points = request.points / std::max<std::size_t>(wanted.groups.size(), 1);
    }
  }

  bool wants(const RawHeader& header) override {
    const auto is_its = [&](const Wanted& one) {
      return one.track->topic == header.topic && one.track->frame == header.frame;
    };
    asked_ = static_cast<std::size_t>(std::find_if(wanted_.begin(), wanted_.end(), is_its) - wanted_.begin());
    if (asked_ == wanted_.size()) return false;
    Wanted& wanted = wanted_[asked_];
    if (wanted.track->laser.has_value() != (header.type == RawHeader::Type::scan)) return false;
    const Stamp stamp_ns = shift(header.stamp_ns, wanted.track->lead_ns);
    const Stamp period_ns = stamp_ns - std::exchange(wanted.last_ns, stamp_ns).value_or(stamp_ns);
    const auto target = wanted.groups.lower_bound(stamp_ns - kFurthestSweepNs);
    if (target == wanted.groups.end() ||
        target->first > stamp_ns + std::clamp<Stamp>(period_ns, 0, kFurthestSweepNs) / 2)
      return false;
    sweep_ = {stamp_ns, target->second, {}};
    wanted.groups.erase(target);
    return true;
  }

  void take(const RawHeader& header, const RawFrame& frame) override {
    const Wanted& wanted = wanted_[asked_];
    if (!wanted.track->laser) sweep_.stamp_ns = header.stamp_ns;
    const std::optional<LaserModel>& laser = wanted.track->laser;
    sweep_.points = sampled(
        laser ? timed_points(std::get<LaserScan>(frame), *laser) : timed_points(std::get<Cloud>(frame)), wanted.points);
    found[asked_].push_back(std::move(sweep_));
  }

  std::vector<std::vector<Sweep>> found;

 private:
  struct Wanted {
    const SensorTrack* track;
    std::map<Stamp, std::size_t> groups{};  ///< By the stamps that have no sweep yet.
    std::size_t points = 0;
    std::optional<Stamp> last_ns{};
  };

  std::vector<Wanted> wanted_;
  std::size_t asked_ = 0;
  Sweep sweep_{};
};

}  // namespace

std::vector<std::vector<Sweep>> read_sweeps(RawSource& source, const std::vector<SweepRequest>& requests) {
  std::vector<std::string> topics;
  topics.reserve(requests.size());
  for (const SweepRequest& request : requests) {
    if (!request.groups.empty()) topics.push_back(request.track->topic);
  }
  SweepPicker picker(requests);
  source.read(topics, picker);
  return std::move(picker.found);
}

}  // namespace fastcal::io
