// Frozen. Format 1 was a plain list of every member of release 0.1.0, so the sizes here are that release's, in words.
// Nothing in this file may follow the present code: blocks of format 2 only ever grow at their ends.

#include "state/format_1.hpp"

#include <algorithm>
#include <vector>

#include "state/archive.hpp"

namespace fastcal {
namespace format_1 {
namespace {

using Count = std::int64_t;
using Words = std::string_view;

constexpr Count kPose = 7;
constexpr Count kSample = 12;
constexpr Count kKeyframe = 35;
constexpr Count kMotion = 28;
constexpr Count kSquare = 64;
constexpr Count kEquations = 137;

Count count(Archive& in, Count highest = Count{1} << 56) {
  Count number = 0;
  in.within(number, 0, highest);
  return number;
}

void put(Archive& out, Count number) { out(number); }

void put_block(Archive& out, std::string_view tag, std::initializer_list<Words> parts) {
  out.block(tag, [&](Archive& block) {
    for (const Words part : parts) block.put_words(part);
  });
}

std::string words_of(std::initializer_list<Count> numbers) {
  Archive out;
  for (const Count number : numbers) put(out, number);
  return out.written();
}

struct Shape {
  Count window = 0;
  Count queue = 0;
  Count robust = 0;
  Count keep_evidence = 0;
  [[nodiscard]] Count levels() const { return robust != 0 && keep_evidence != 0 ? 5 : 1; }
};

/// A ring of rows, stored by level and then by column.
struct Table {
  Count capacity;
  Count end;
  Count filled;
  Words numbers;

  Table(Archive& in, Count rows, Count levels) : capacity(rows), end(count(in)), filled(std::min(end, rows)) {
    in.take_words(1 + filled);
    numbers = in.take_words(levels * kMotion * filled);
    in.take_words((Count{1} << (levels - 1)) * kKeyframe);
  }
  [[nodiscard]] Words at(Count level, Count column, Count row) const {
    return numbers.substr(static_cast<std::size_t>(8 * ((level * kMotion + column) * filled + row % capacity)), 8);
  }
};

struct Slot {
  const Table* table = nullptr;
  Count first_row = 0;
  Words entropy_and_birth;
};

/// The pose, the clock offset and the scale; format 2 goes on with a vector of further parameters.
std::string parameters(Archive& in) { return std::string(in.take_words(kPose + 2)) + words_of({0, 1}); }

std::string assessment(Archive& in) {
  std::string words = parameters(in);
  words += in.take_words(1);
  words += words_of({8, 8});
  return words += in.take_words(kSquare + 36 + 3 + 6 + 2);
}

/// The queue's part and the rest, added.
std::string normal_equations(Archive& in) {
  Eigen::Matrix<double, kEquations, 1> sum;
  Eigen::Matrix<double, kEquations, 1> rest;
  in(sum, rest);
  sum += rest;
  Archive out;
  for (const Count first : {Count{0}, kSquare}) {
    out.put_words(words_of({8, 8}));
    out.numbers(&sum[first], kSquare);
  }
  out.put_words(words_of({8, 1}));
  out.numbers(&sum[2 * kSquare], 9);
  return out.written();
}

std::string changes(Archive& in) {
  Archive out;
  const Count kept = count(in, 64);
  put(out, kept);
  for (Count i = 0; i < kept; ++i) {
    out.put_words(in.take_words(4));
    std::string moved;
    in(moved);
    out(moved);
  }
  out.put_words(in.take_words(2));
  return out.written();
}

/// Returns the counts of paired moments and of frozen keyframes.
Words skip_pairing(Archive& in) {
  for (int track = 0; track < 2; ++track) {
    in.take_words(1);
    in.take_words(count(in, Count{1} << 32) * kSample);
  }
  in.take_words(5);
  const Words counts = in.take_words(2);
  in.take_words(1 + 2 * kSample + 4 + 3 * 49 + 2);
  return counts;
}

void put_segments(Archive& out, const std::vector<Slot>& slots, const Shape& shape) {
  out.put_words(words_of({shape.queue * shape.window, shape.levels(), kMotion}));
  const std::string zero = words_of({0});
  for (Count level = 0; level < shape.levels(); ++level) {
    for (Count column = 0; column < kMotion; ++column) {
      for (const Slot& slot : slots) {
        for (Count row = 0; row < shape.window; ++row)
          out.put_words(slot.table != nullptr ? slot.table->at(level, column, slot.first_row + row) : zero);
      }
    }
  }
}

void migrate_estimator(Archive& in, Archive& out, const Shape& shape) {
  const std::string asked = parameters(in);
  const std::string anchor = parameters(in);
  put_block(out, "problem", {asked, anchor, in.take_words(2)});
  const Words pairing_counts = skip_pairing(in);
  const Table recent(in, std::max<Count>(32 * shape.window, 160), shape.levels());

  in.take_words(1 + 27 * (1 + shape.window));
  const Words queued_slots = in.take_words(4 * shape.queue);
  in.take_words(9);
  const Table queued(in, shape.window * shape.queue, shape.levels());
  put_block(out, "normal equations", {normal_equations(in)});
  in.take_words(2 * kEquations + 2);
  put_block(out, "score covariance", {words_of({8, 8}), in.take_words(kSquare + 2)});
  in.take_words(3);
  const Words clock = in.take_words(1);
  in.take_words(1 + kSquare + 1 + 32 * (kSquare + 9) + 8);

  put_block(out, "changes", {changes(in)});
  assessment(in);
  const std::string present = parameters(in);
  put_block(out, "parameters", {present});
  const Words noise = in.take_words(9 * 2 * 6 + 9);
  put_block(out, "assessment", {assessment(in)});
  put_block(out, "agreement", {in.take_words(8)});
  // Its covariance took the errors to be independent. That counts as 400 residuals, until new ones outweigh it.
  out.block("persistence", [](Archive& block) {
    Eigen::Matrix<double, 5, 1> sums(0.0, 400.0, 400.0, 0.0, 0.0);
    block(sums);
  });
  const Count origin = count(in, recent.end);
  in.take_words(5);
  const Words steady_solves = in.take_words(1);
  const Count established = count(in, 1);
  put_block(out, "start-up", {words_of({established})});
  in.take_words(1);
  put_block(out, "status", {in.take_words(5), steady_solves});

  // Start-up refitted its recent rows and kept no queue, so they become the queue.
  std::vector<Slot> slots(static_cast<std::size_t>(shape.queue));
  const std::string unscored = words_of({0}) + std::string(clock);
  Archive scores(queued_slots);
  for (Count index = 0; index < shape.queue; ++index) {
    Slot& slot = slots[static_cast<std::size_t>(index)];
    const bool taken = count(scores, 1) == 1 && (index + 1) * shape.window <= queued.filled;
    scores.take_words(1);
    slot = {taken ? &queued : nullptr, index * shape.window, scores.take_words(2)};
    if (established == 1 || shape.keep_evidence == 0) continue;
    const Count first_row = recent.end - (index + 1) * shape.window;
    slot = {first_row >= std::max(origin, recent.end - recent.filled) ? &recent : nullptr, first_row, unscored};
  }
  out.block("queue", [&](Archive& queue) {
    queue.put_words(clock);
    for (const Slot& slot : slots) {
      put(queue, slot.table != nullptr ? 1 : 0);
      if (slot.table != nullptr) queue.put_words(std::string(slot.entropy_and_birth) + present);
    }
  });
  out.block("pose pair", [&](Archive& pair) {
    put_block(pair, "counts", {pairing_counts});
    put_block(pair, "noise", {noise});
    pair.block("segments", [&](Archive& segments) { put_segments(segments, slots, shape); });
  });
}

}  // namespace
}  // namespace format_1

std::string migrate_format_1(std::string_view payload) {
  using namespace format_1;
  Archive in(payload);
  Archive out;
  std::vector<std::string> names(static_cast<std::size_t>(count(in, 64)));
  for (std::string& name : names) in(name);
  const Shape shape{count(in, 100), count(in, 100), count(in, 1), count(in, 1)};
  in.require(shape.window > 0 && shape.queue > 0);
  out.block("names", [&](Archive& block) {
    put(block, static_cast<Count>(names.size()));
    for (std::string& name : names) block(name);
  });
  put_block(out, "shape", {words_of({shape.window, shape.queue, shape.robust, shape.keep_evidence})});
  for (const std::string& name : names) {
    in.take_words(17 + 4 * kSample);
    out.block("stream " + name, [&](Archive& stream) { put_block(stream, "counts", {in.take_words(6)}); });
    in.take_words(kPose + 2);
    if (&name != &names.front())
      out.block("sensor " + name, [&](Archive& block) { migrate_estimator(in, block, shape); });
  }
  in.require(in.exhausted());
  return out.written();
}

}  // namespace fastcal
