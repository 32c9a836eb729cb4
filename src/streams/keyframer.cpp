#include "streams/keyframer.hpp"

#include "geometry/hot.hpp"

namespace fastcal {
namespace {

constexpr Stamp kRateReach = 50'000'000;  // Rates span at least ±50 ms, so that jitter does not swamp them.
constexpr double kSlower = 0.9;           // Between streams of one rate, the sensor leads throughout.
// A hand-held rig may take a minute over a hundred ordinary keyframes, too few to learn from or to notice a knock in.
constexpr Stamp kSlowInterval = 240'000'000;
constexpr double kSlowShare = 0.25;
constexpr double kSensorShare = 0.0625;  // A quarter of the least that the reference must move.

/// A track read on the reference's clock, about one moment.
struct View {
  const Track& track;
  Stamp offset_ns;
  Index next;

  [[nodiscard]] Stamp stamp(Index index) const { return shift(track[index].stamp_ns, offset_ns); }
  [[nodiscard]] Stamp own(Stamp stamp_ns) const { return shift(stamp_ns, -offset_ns); }
  [[nodiscard]] Index after(Stamp stamp_ns) const { return track.after(own(stamp_ns), next); }

  /// The latest moment up to `stamp_ns`, and the earliest down to it, that lie in the present piece.
  [[nodiscard]] Stamp forward_to(Stamp stamp_ns) const {
    Index index = next - 1;
    while (stamp(index) < stamp_ns && track[index + 1].piece == track[index].piece) ++index;
    return std::min(stamp_ns, stamp(index));
  }
  [[nodiscard]] Stamp back_to(Stamp stamp_ns) const {
    Index index = next - 1;
    while (stamp(index) > stamp_ns && index > track.begin() && track[index - 1].piece == track[index].piece) --index;
    return std::max(stamp_ns, stamp(index));
  }

  [[nodiscard]] Snapshot snapshot(Stamp stamp_ns, Stamp from, Stamp to) const {
    Snapshot result{track.smooth(own(stamp_ns), next), Coordinates::Zero(), track[next - 1].stated_variance};
    result.pose.tail<4>() *= 1.0 / result.pose.tail<4>().norm();
    if (to > from) {
      result.rate = (track.linear(own(to), after(to)) - track.linear(own(from), after(from))) *
                    (1e9 / static_cast<double>(to - from));
    }
    return result;
  }
};

}  // namespace

void Keyframe::visit(Archive& archive) {
  archive(time, offset, joined);
  for (Snapshot* side : {&reference, &sensor}) archive(side->pose, side->rate, side->stated_variance);
}

void Keyframer::set_spacing(const KeyframeSpacing& spacing) {
  const auto threshold = [&](double share) {
    return Threshold{std::pow(share * spacing.distance, 2), std::cos(0.5 * share * spacing.angle)};
  };
  usual_ = threshold(1.0);
  slow_ = threshold(spacing.paced ? kSlowShare : 1.0);
  sensor_too_ = threshold(kSensorShare);
  min_interval_ns_ = to_stamp(spacing.shortest_interval_s);
}

void Keyframer::set_offset(double seconds) { offset_ns_ = to_stamp(seconds); }

void Keyframer::rewind() {
  stamp_ns_ = -kMaxStamp;
  next_reference_ = next_sensor_ = 0;
  cut();
}

bool Keyframer::Threshold::passed(const Coordinates& from, const Coordinates& to, double scale) const {
  return scale * scale * (to.head<3>() - from.head<3>()).squaredNorm() >= distance_squared ||
         std::abs(to.tail<4>().dot(from.tail<4>())) <= cos_half_angle;
}

bool Keyframer::far_from_last(const Sample& reference) const {
  const Stamp interval_ns = reference.stamp_ns - last_reference_.stamp_ns;
  const Threshold& threshold = interval_ns < kSlowInterval ? usual_ : slow_;
  return interval_ns >= min_interval_ns_ && threshold.passed(last_reference_.pose, reference.pose) &&
         reference.pose != last_reference_.pose;
}

FASTCAL_HOT Keyframer::Step Keyframer::step(const Track& reference_track, const Track& sensor_track,
                                            Keyframe& keyframe) {
  View reference{reference_track, 0, next_reference_};
  View sensor{sensor_track, offset_ns_, next_sensor_};
  next_reference_ = reference.next = reference.after(stamp_ns_);
  next_sensor_ = sensor.next = sensor.after(stamp_ns_);
  if (reference.next == reference_track.end() || sensor.next == sensor_track.end()) return Step::waiting;

  const bool sensor_leads = sensor_track[sensor.next].period >= kSlower * reference_track[reference.next].period;
  const View& lead = sensor_leads ? sensor : reference;
  const Index lead_index = lead.next;
  if (lead_index + 1 == lead.track.end()) return Step::waiting;
  const Stamp now = lead.stamp(lead_index);
  if (now <= stamp_ns_) return Step::waiting;  // Only at the very end of the range of stamps.
  Stamp to = std::max(lead.stamp(lead_index + 1), shift(now, kRateReach));
  if (reference.stamp(reference_track.end() - 1) <= to || sensor.stamp(sensor_track.end() - 1) <= to)
    return Step::waiting;
  reference.next = reference.after(now);
  sensor.next = sensor.after(now);
  if (reference.next + 1 >= reference_track.end() || sensor.next + 1 >= sensor_track.end()) return Step::waiting;

  stamp_ns_ = now;
  if (!reference_track.covers(now, reference.next) || !sensor_track.covers(sensor.own(now), sensor.next))
    return Step::passed;
  ++paired_;
  const Sample& near_reference = reference_track[reference.next - 1];
  const Sample& near_sensor = sensor_track[sensor.next - 1];
  const bool unbroken =
      has_last_ && near_reference.piece == last_reference_.piece && near_sensor.piece == last_sensor_.piece;
  if (unbroken && !far_from_last(near_reference)) return Step::passed;
  const bool frozen = unbroken && near_sensor.pose == last_sensor_.pose;
  if (unbroken && !frozen && scale_ > 0.0 && !sensor_too_.passed(last_sensor_.pose, near_sensor.pose, scale_))
    return Step::passed;
  frozen_ += frozen ? 1 : 0;

  // Both rates span one interval, which leaves out the sample itself: their noise is not the residual's.
  Stamp from = std::min(lead.stamp(std::max(lead_index - 1, lead.track.begin())), shift(now, -kRateReach));
  from = sensor.back_to(reference.back_to(from));
  to = sensor.forward_to(reference.forward_to(to));
  keyframe = {to_seconds(now), to_seconds(offset_ns_), unbroken && !frozen, reference.snapshot(now, from, to),
              sensor.snapshot(now, from, to)};
  has_last_ = true;
  last_reference_ = near_reference;
  last_sensor_ = near_sensor;
  return Step::keyframe;
}

void Keyframer::visit_buffers(Archive& archive) {
  archive.stamp(offset_ns_);
  archive.stamp(stamp_ns_);
  archive(next_reference_, next_sensor_, has_last_, scale_);
  last_reference_.visit(archive);
  last_sensor_.visit(archive);
}

}  // namespace fastcal
