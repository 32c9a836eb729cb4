#include "measurements/pose/motion_table.hpp"

#include "geometry/hot.hpp"

namespace fastcal {
namespace {

/// By a power of two.
Index divide_up(Index number, Index by) { return (number + by - 1) >> __builtin_ctzll(static_cast<std::uint64_t>(by)); }

}  // namespace

MotionTable::MotionTable(Index capacity, int levels, Index max_overlap)
    : capacity_(std::max<Index>(capacity, 1)),
      times_(static_cast<std::size_t>(capacity_)),
      keyframes_(static_cast<std::size_t>(span_of(levels - 1))) {
  for (int level = 0; level < levels; ++level) {
    const Index stride = std::max<Index>(1, span_of(level) / max_overlap);
    const Index slots = divide_up(capacity_, stride);
    const std::size_t pitch = static_cast<std::size_t>(slots) + kColumnPadding;
    levels_.push_back({stride, RingIndex(slots), pitch, std::vector<double>(pitch * kColumns)});
  }
}

FASTCAL_HOT void MotionTable::append(const Keyframe& keyframe) {
  const Index row = end_++;
  const auto keyframe_at = [&](Index at) -> Keyframe& {
    return keyframes_[static_cast<std::size_t>(at) & (keyframes_.size() - 1)];
  };
  if (!keyframe.joined) piece_begin_ = row;
  for (int index = 0; index < levels(); ++index) {
    Level& level = levels_[static_cast<std::size_t>(index)];
    if ((row & (level.stride - 1)) != 0) continue;
    const Index from = row - span_of(index);
    Motion motion = from >= (index == 0 ? 0 : piece_begin_) ? motion_between(keyframe_at(from), keyframe) : Motion{};
    motion.weight *= from >= piece_begin_ ? static_cast<double>(level.stride) : 0.0;
    const Index slot = divide_up(row, level.stride);
    level.ring.set_newest(slot);
    store_motion(motion, level.at(slot), level.pitch);
  }
  times_[levels_[0].ring(row)] = keyframe.time;
  keyframe_at(row) = keyframe;
}

Rows MotionTable::slots(int level, Rows rows) const {
  const Index stride = levels_[static_cast<std::size_t>(level)].stride;
  const Index last = std::min(rows.end, end_);
  const Index first = std::max({rows.begin, rows.earliest > 0 ? rows.earliest + span_of(level) : 0, begin()});
  return {divide_up(std::min(first, last), stride), divide_up(last, stride)};
}

std::size_t MotionTable::runs(Rows rows, Runs& runs) const {
  std::size_t count = 0;
  for (int index = 0; index < levels(); ++index) {
    const Level& level = levels_[static_cast<std::size_t>(index)];
    for (Rows left = slots(index, rows); left.size() > 0;) {
      const Index length = std::min(left.size(), level.unwrapped(left.begin));
      runs[count++] = {level.at(left.begin), level.pitch, static_cast<std::size_t>(length), index};
      left.begin += length;
    }
  }
  return count;
}

void MotionTable::cut(Index row) {
  piece_begin_ = std::max(piece_begin_, row);
  for (int index = 0; index < levels(); ++index) {
    Level& level = levels_[static_cast<std::size_t>(index)];
    const Rows crossing = slots(index, {row, row + span_of(index)});
    for (Index slot = crossing.begin; slot < crossing.end; ++slot) level.at(slot)[kWeightColumn * level.pitch] = 0.0;
  }
}

void MotionTable::copy(const MotionTable& source, Rows rows, Index destination) {
  end_ = std::max(end_, destination + rows.size());
  for (std::size_t index = 0; index < levels_.size(); ++index) {
    const Level& from = source.levels_[index];
    Level& to = levels_[index];
    for (Index done = 0, count = 0; done < rows.size(); done += count) {
      count = std::min({rows.size() - done, from.unwrapped(rows.begin + done), to.unwrapped(destination + done)});
      const double* first = from.at(rows.begin + done);
      double* target = to.at(destination + done);
      for (std::size_t column = 0; column < kColumns; ++column)
        std::copy_n(first + column * from.pitch, count, target + column * to.pitch);
    }
  }
}

void MotionTable::erase(Rows rows) {
  for (Level& level : levels_) {
    for (Index row = rows.begin; row < rows.end; ++row) level.at(row)[kWeightColumn * level.pitch] = 0.0;
  }
}

void MotionTable::restate(Rows rows, double offset, double factor) {
  for (int index = 0; index < levels(); ++index) {
    Level& level = levels_[static_cast<std::size_t>(index)];
    const Rows selected = slots(index, rows);
    for (Index slot = selected.begin; slot < selected.end; ++slot) {
      double* first = level.at(slot);
      first[kOffsetColumn * level.pitch] += offset;
      first[kStatedSensorColumn * level.pitch] /= factor * factor;
      for (std::size_t axis = 0; axis < 3; ++axis) {
        first[(kSensorColumn + axis) * level.pitch] /= factor;
        first[(kSensorRateColumn + axis) * level.pitch] /= factor;
      }
    }
  }
}

void MotionTable::visit_motions(Archive& archive) {
  Index level_count = levels();
  Index columns = kColumns;
  archive.within(end_, 0, capacity_);
  archive.within(level_count, levels(), levels());
  archive.within(columns, kWeightColumn + 1, kColumns);  // Columns may be added at the end, and start at zero.
  for (Level& level : levels_) {
    for (std::size_t column = 0; column < static_cast<std::size_t>(columns); ++column)
      archive.numbers(&level.numbers[column * level.pitch], static_cast<std::size_t>(end_));
  }
}

void MotionTable::visit(Archive& archive) {
  archive(end_, piece_begin_);
  const auto filled = static_cast<std::size_t>(std::min(end_, capacity_));
  archive.numbers(times_.data(), filled);
  for (Level& level : levels_) {
    for (std::size_t column = 0; column < kColumns; ++column)
      archive.numbers(&level.numbers[column * level.pitch], filled);
  }
  for (Keyframe& keyframe : keyframes_) keyframe.visit(archive);
}

}  // namespace fastcal
