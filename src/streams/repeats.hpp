#pragma once

#include <vector>

#include "streams/track.hpp"

namespace fastcal {

/// Recognises samples that a stream has delivered before, as when one file is fed to a state twice. Stamps alone cannot
/// say, since many logs start at zero. So it remembers a bounded number of samples by their stamp and a hash of their
/// pose, evenly spread, and takes what follows a match for a repeat until the next one is due.
class Repeats {
 public:
  enum class Seen { never, in_an_earlier_run, in_this_run };

  Repeats() { marks_.reserve(kMaxMarks); }
  /// `new_log` says that time went back before this sample.
  Seen add(const Sample& sample, bool new_log);
  /// All that it knows so far is from an earlier run of the program.
  void begin_run();
  void visit(Archive& archive);
  void visit_buffers(Archive& archive);

 private:
  static constexpr std::size_t kMaxMarks = 256;
  struct Mark {
    Stamp stamp_ns = 0;
    Stamp until_ns = 0;  ///< The last sample that it stands for.
    std::uint64_t hash = 0;
    bool follows_on = false;  ///< From the mark before it.
    bool this_run = true;
  };
  void look_up(const Sample& sample);
  void remember(const Sample& sample);

  std::vector<Mark> marks_;
  Index stride_ = 16;                ///< Samples to a mark.
  Index since_mark_ = 0;             ///< Zero when the newest mark is closed.
  Stamp next_mark_ns_ = -kMaxStamp;  ///< No earlier mark lies between the newest sample and this.
  Stamp repeat_until_ns_ = -kMaxStamp;
  Seen repeat_ = Seen::never;
  Coordinates last_pose_ = Coordinates::Zero();
};

}  // namespace fastcal
