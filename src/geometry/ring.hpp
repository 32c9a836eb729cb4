#pragma once

#include "geometry/time.hpp"

namespace fastcal {

/// Gives index % size for a ring buffer, without the division for the newest indices.
class RingIndex {
 public:
  explicit RingIndex(Index size) : size_(size) {}

  [[nodiscard]] Index size() const { return size_; }
  void set_newest(Index index) {
    if (index - lap_ >= size_) lap_ = index - index % size_;
  }
  std::size_t operator()(Index index) const {
    const Index place = index - lap_ + (index < lap_ ? size_ : 0);
    return static_cast<std::size_t>(place >= 0 && place < size_ ? place : index % size_);
  }

 private:
  Index size_;
  Index lap_ = 0;  ///< A multiple of the size.
};

}  // namespace fastcal
