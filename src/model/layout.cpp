#include "model/layout.hpp"

#include <algorithm>
#include <numeric>
#include <stdexcept>

#include "geometry/time.hpp"

namespace fastcal {

Layout::Layout() {
  add({"translation", 3, 1.0, Lifetime::rig});
  add({"rotation", 3, 1.0, Lifetime::rig, 0.5});
  add({"time offset", 1, 0.1, Lifetime::random_walk, 0.2, 0.001});
  add({"log scale", 1, 1.0, Lifetime::random_walk, 0.5, 0.005, 0.04});
}

int Layout::add(Block block) {
  if (size_ + block.size > kMaxParameters) throw std::length_error("a layout needs more than kMaxParameters");
  block.start = size_;
  size_ += block.size;
  blocks_[count_++] = block;
  return block.start;
}

Vector Layout::prior_variance() const {
  Vector variance(size_);
  for (const Block& block : *this)
    variance.segment(block.start, block.size).setConstant(block.prior_sigma * block.prior_sigma);
  return variance;
}

SavedLayout::SavedLayout(Archive& archive, const Layout& layout) : present_size_(layout.size()) {
  std::iota(places_.begin(), places_.end(), 0);
  archive.block("further blocks", [&](Archive& list) {
    const Block* const further = &layout.at(kScale) + 1;
    Index count = layout.end() - further;
    list.within(count, 0, kMaxParameters - kCommonSize);
    for (Index i = 0; i < count; ++i) {
      std::string name(list.reading() ? "" : further[i].name);
      Index size = list.reading() ? 0 : further[i].size;
      list(name);
      list.within(size, 1, kMaxParameters - saved_size_);
      const Block* same = std::find_if(further, layout.end(),
                                       [&](const Block& block) { return block.name == name && block.size == size; });
      for (int j = 0; j < size; ++j)
        places_[static_cast<std::size_t>(saved_size_++)] = same == layout.end() ? -1 : same->start + j;
    }
  });
}

bool SavedLayout::is_present_layout() const {
  return saved_size_ == present_size_ && std::is_sorted(places_.begin(), places_.begin() + saved_size_);
}

Vector SavedLayout::rearranged(const Vector& saved) const {
  Vector present = Vector::Zero(present_size_);
  for (int i = 0; i < saved_size_; ++i) {
    if (!is_dropped(i)) present[places_[static_cast<std::size_t>(i)]] = saved[i];
  }
  return present;
}

Matrix SavedLayout::rearranged(const Matrix& saved) const {
  Matrix present = Matrix::Zero(present_size_, present_size_);
  for (int i = 0; i < saved_size_; ++i) {
    if (!is_dropped(i)) present.col(places_[static_cast<std::size_t>(i)]) = rearranged(Vector(saved.col(i)));
  }
  return present;
}

}  // namespace fastcal
