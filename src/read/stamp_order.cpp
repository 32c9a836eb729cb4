#include "read/stamp_order.hpp"

#include <algorithm>
#include <array>
#include <utility>

#include "read/text/numbers.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kWindow = 64;     // A pose is moved back past fewer others than this.
constexpr std::size_t kMostStrays = 3;  // Wild stamps in a row. More are a log of their own.
constexpr std::size_t kOverlap = 8;     // Two rising runs this long over the same time are two logs, not a shuffle.
constexpr Stamp kLongestRun = 4096;     // Whole seconds at 4 kHz. Beyond that the clock stands still.

/// True when the late pose is nowhere near the path of those it would join, as in a log with another origin.
bool is_off_path(const RawObservation* first, const RawObservation* late) {
  constexpr double kPathLengths = 10.0;
  constexpr double kJitter = 0.05;  // Metres, for a path of no length.
  const auto step = [](const RawObservation* pose) { return (pose->position() - pose[-1].position()).norm(); };
  double length = 0.0;
  for (const RawObservation* pose = first + 1; pose != late; ++pose) length += step(pose);
  return step(late) > kPathLengths * length + kJitter;
}

/// Stamps closer than this came in one burst: they are a small part of the usual period apart, and at most 2 ms.
Stamp burst_spacing(const std::vector<RawObservation>& poses, std::size_t count) {
  constexpr Stamp kPartsOfPeriod = 10;
  constexpr Stamp kLongest = 2'000'000;
  std::array<Stamp, 5> periods{};  // Of five stretches, so that a gap or a jump in two of them does no harm.
  const std::size_t stretch = count > 0 ? (count - 1) / periods.size() : 0;
  for (std::size_t i = 0; stretch > 0 && i < periods.size(); ++i) {
    periods[i] = (poses[(i + 1) * stretch].stamp_ns - poses[i * stretch].stamp_ns) / static_cast<Stamp>(stretch);
  }
  std::sort(periods.begin(), periods.end());
  return std::clamp<Stamp>(periods[periods.size() / 2] / kPartsOfPeriod, 0, kLongest);
}

}  // namespace

std::size_t StampSorter::sort(std::vector<RawObservation>& poses, bool ended) {
  if (done_ == 0) drop_unset_stamps(poses);
  while (done_ + (ended ? 0 : kWindow) < poses.size()) {
    if (done_ == 0 || poses[done_].stamp_ns >= poses[done_ - 1].stamp_ns) {
      ++done_;
    } else {
      place_late_pose(poses);
    }
  }
  return ended ? done_ : done_ - std::min(done_, kWindow + kMostStrays);
}

/// Drivers send a stamp of zero until their clock is set.
void StampSorter::drop_unset_stamps(std::vector<RawObservation>& poses) {
  constexpr Stamp kOneYear = kSecond * 86400 * 365;
  const auto set =
      std::find_if(poses.begin(), poses.end(), [](const RawObservation& pose) { return pose.stamp_ns != 0; });
  if (set == poses.begin() || set == poses.end() || set->stamp_ns < kOneYear) return;
  strays.add(poses.front().place, static_cast<std::size_t>(set - poses.begin()));
  poses.erase(poses.begin(), set);
}

void StampSorter::place_late_pose(std::vector<RawObservation>& poses) {
  RawObservation* const late = &poses[done_];
  const auto position = poses.begin() + static_cast<std::ptrdiff_t>(done_);
  std::size_t in_log = 1;  // The poses before it in this log, as far as the window goes.
  while (in_log < std::min(done_, kWindow) && !(late - in_log)->starts_log) ++in_log;
  std::size_t newer = 1;  // Those of them that it belongs before.
  while (newer < in_log && (late - newer - 1)->stamp_ns > late->stamp_ns) ++newer;
  const std::size_t ahead = std::min(poses.size() - done_, kWindow);
  std::size_t older = 1;  // It and those right after it that are late too.
  while (older < ahead && late[older].stamp_ns < late[-1].stamp_ns) ++older;
  std::size_t rising = 1;  // Those of them that come in order.
  while (rising < older && late[rising].stamp_ns >= late[rising - 1].stamp_ns) ++rising;

  // Near the start of a log there is less than a window to look back on, so the time it spans stands in.
  const Stamp oldest_ns = (late - newer)->stamp_ns;
  const bool far_back =
      newer == kWindow || (newer == in_log && in_log > kMostStrays &&
                           (oldest_ns - late->stamp_ns) / Stamp{kOverlap} > late[-1].stamp_ns - oldest_ns);

  if (far_back && older <= kMostStrays && older < ahead) {  // A stamp far in the past, such as zero.
    strays.add(late->place);
    late[1].after_gap = late[1].after_gap || late->after_gap;
    poses.erase(position);
  } else if (older == kWindow && newer <= kMostStrays && !(late - newer)->starts_log) {  // One far in the future.
    strays.add((late - newer)->place, newer);
    late->after_gap = true;
    poses.erase(position - static_cast<std::ptrdiff_t>(newer), position);
    done_ -= newer;
  } else if (far_back || older == kWindow || std::min(newer, rising) >= kOverlap ||
             (in_log > kMostStrays && is_off_path(late - std::min(in_log, newer + kOverlap), late))) {
    jumps.add(late->place);
    late->starts_log = late->after_gap = true;
    ++done_;
  } else {
    sorted.add(late->place);
    RawObservation* const place = late - newer;
    if (place->starts_log) {
      std::swap(place->starts_log, late->starts_log);
      std::swap(place->after_gap, late->after_gap);
    }
    std::rotate(place, late, late + 1);
    ++done_;
  }
}

/// Two poses share a stamp by accident, and copies of one pose say nothing about the time between.
bool StampSpacer::Run::is_crowded() const {
  if (size < (size > 0 && is_burst() ? 2 : 3) || size > kLongestRun) return false;
  return first->values != last().values;
}

std::size_t StampSpacer::release(const std::vector<RawObservation>& poses, std::size_t count, bool ended,
                                 std::vector<Observation>& out) {
  const Stamp closest = burst_spacing(poses, count);
  const RawObservation* const end = poses.data() + count;
  const auto run_from = [&](const RawObservation* first) {
    const RawObservation* next = first + 1;
    while (next != end && !next->starts_log && next->stamp_ns - next[-1].stamp_ns <= closest) ++next;
    return Run{first, next - first};
  };
  const RawObservation* pose = poses.data();
  while (pose != end) {
    const Run run = run_from(pose);
    const RawObservation* const after = pose + run.size;
    const Run next = run.size > 1 && after != end && !after->starts_log ? run_from(after) : Run{};
    const bool may_go_on = after + next.size == end && !ended;
    if (may_go_on && std::max(run.size, next.size) <= kLongestRun) break;
    if (pose->starts_log) step_ns_ = 0;
    if (run.size == 1) {
      step_ns_ = 0;
      emit(*pose, pose->stamp_ns, out);
    } else {
      release_run(run, next, out);
    }

    whole_seconds = whole_seconds && run.last().stamp_ns % kSecond == 0;
    pose = after;
  }
  return static_cast<std::size_t>(pose - poses.data());
}

// A stamp that was cut short marks the start of its interval; a burst is stamped on arrival, at the end of its own.
// The first and last runs, and those next to a gap, fill only part of an interval and take their neighbour's step.
void StampSpacer::release_run(const Run& run, const Run& next, std::vector<Observation>& out) {
  const bool is_first = step_ns_ == 0;
  if (is_first ? !next.is_crowded() || !(run.is_crowded() || run.is_burst()) : !run.is_crowded()) {
    step_ns_ = 0;
    for (Stamp i = 0; i < run.size; ++i) emit(run.first[i], run.first[i].stamp_ns, out);
    return;
  }
  const Stamp last_ns = run.last().stamp_ns;
  const Stamp to_next_ns = next.size > 0 ? next.last().stamp_ns - last_ns : 0;
  Stamp step_ns = run.is_burst() ? (is_first ? to_next_ns / next.size : (last_ns - newest_ns_) / run.size)
                                 : to_next_ns / std::max(run.size, is_first ? next.size : 0);
  if (!is_first && (step_ns <= 0 || step_ns / 2 > step_ns_)) step_ns = step_ns_;
  step_ns_ = std::clamp<Stamp>(step_ns, 1, kMaxStamp / (2 * kLongestRun));
  const Stamp start_ns = run.is_burst() ? last_ns - (run.size - 1) * step_ns_
                         : is_first     ? last_ns + std::max<Stamp>(next.size - run.size, 0) * step_ns_
                                        : last_ns;
  for (Stamp i = 0; i < run.size; ++i) {
    emit(run.first[i], std::clamp(start_ns + i * step_ns_, -kMaxStamp, kMaxStamp), out);
  }
  spread.add(run.first->place, static_cast<std::size_t>(run.size));
}

void StampSpacer::emit(const RawObservation& pose, Stamp stamp_ns, std::vector<Observation>& out) {
  in_gap_ = in_gap_ || pose.after_gap;
  if (started_ && stamp_ns <= newest_ns_ && !pose.starts_log) return repeated.add(pose.place);
  out.push_back({stamp_ns, pose.values, std::exchange(in_gap_, false), pose.angles});
  newest_ns_ = stamp_ns;
  started_ = true;
}

}  // namespace fastcal::io
