#pragma once

#include <algorithm>
#include <array>
#include <iterator>
#include <memory>
#include <vector>

#include "io/scratch_file.hpp"

namespace fastcal::io {

/// A sequence of plain values in bounded memory: past its first blocks it is kept in a temporary file, or, when there
/// is no room for that, in memory after all. It is quick to read in order. Copies share their full blocks. Even reading
/// changes its cache, so each thread needs its own copy.
template <typename Value>
class Spool {
 public:
  static constexpr std::size_t kBlockValues = 1024;
  static constexpr std::size_t kBlocksInMemory = 32;

  /// It gives values, not references.
  class Iterator {
   public:
    using iterator_category = std::input_iterator_tag;
    using value_type = Value;
    using difference_type = std::ptrdiff_t;
    using pointer = const Value*;
    using reference = Value;

    Iterator(const Spool& spool, std::size_t index) : spool_(&spool), index_(index) {}
    Value operator*() const { return (*spool_)[index_]; }
    Iterator& operator++() { return ++index_, *this; }
    bool operator==(const Iterator& other) const { return index_ == other.index_; }
    bool operator!=(const Iterator& other) const { return index_ != other.index_; }

   private:
    const Spool* spool_;
    std::size_t index_;
  };

  [[nodiscard]] std::size_t size() const { return blocks_.size() * kBlockValues + tail_.size(); }
  [[nodiscard]] bool empty() const { return size() == 0; }
  [[nodiscard]] Iterator begin() const { return {*this, 0}; }
  [[nodiscard]] Iterator end() const { return {*this, size()}; }
  [[nodiscard]] Value front() const { return (*this)[0]; }
  [[nodiscard]] Value back() const { return (*this)[size() - 1]; }
  Value operator[](std::size_t index) const { return block(index / kBlockValues)[index % kBlockValues]; }

  /// The first index whose value is not `before`, given that those which are come first. It gallops from `hint`, so
  /// that a search nearby reads few blocks.
  template <typename Before>
  [[nodiscard]] std::size_t partition_point(std::size_t hint, const Before& before) const {
    std::size_t low = std::min(hint, size());
    std::size_t high = low;
    for (std::size_t step = 1; high < size() && before((*this)[high]); step *= 2) {
      low = high + 1;
      high = std::min(high + step, size());
    }
    for (std::size_t step = 1; low > 0 && !before((*this)[low - 1]); step *= 2) {
      high = low - 1;
      low -= std::min(step, low);
    }
    while (low < high) {
      const std::size_t middle = low + (high - low) / 2;
      if (before((*this)[middle])) {
        low = middle + 1;
      } else {
        high = middle;
      }
    }
    return low;
  }

  void push_back(const Value& value) {
    if (tail_.size() == kBlockValues) seal_tail();
    tail_.push_back(value);
  }
  void pop_back() {
    if (tail_.empty()) {
      tail_ = block(blocks_.size() - 1);
      blocks_.pop_back();
    }
    tail_.pop_back();
  }

  /// Those from `first` up to `last`, in a stable order. Only if they are out of order are they all held at once.
  template <typename Less>
  [[nodiscard]] Spool sorted(std::size_t first, std::size_t last, const Less& less) const {
    Spool result;
    if (is_sorted(first, last, less)) {
      if (last - first == size()) return *this;
      for (std::size_t i = first; i < last; ++i) result.push_back((*this)[i]);
      return result;
    }
    std::vector<Value> all(Iterator(*this, first), Iterator(*this, last));
    std::stable_sort(all.begin(), all.end(), less);
    for (const Value& value : all) result.push_back(value);
    return result;
  }
  template <typename Less>
  [[nodiscard]] bool is_sorted(std::size_t first, std::size_t last, const Less& less) const {
    while (++first < last) {
      if (less((*this)[first], (*this)[first - 1])) return false;
    }
    return true;
  }

 private:
  using Values = std::vector<Value>;
  struct Block {
    std::shared_ptr<const Values> values;  ///< Null when they are in the file.
    std::uint64_t offset = 0;
  };
  struct Cached {
    std::optional<std::uint64_t> offset;
    Values values;
  };

  void seal_tail() {
    const bool spills = blocks_.size() >= kBlocksInMemory;
    if (spills && !file_) file_ = std::make_shared<ScratchFile>();
    const auto offset = spills ? file_->append(tail_.data(), kBlockValues * sizeof(Value)) : std::nullopt;
    blocks_.push_back({offset ? nullptr : std::make_shared<const Values>(tail_), offset.value_or(0)});
    tail_.clear();
  }

  const Values& block(std::size_t number) const {
    if (number == blocks_.size()) return tail_;
    const Block& stored = blocks_[number];
    if (stored.values) return *stored.values;
    Cached& cached = cache_[number % cache_.size()];
    if (cached.offset != stored.offset) {
      cached.offset.reset();
      cached.values.resize(kBlockValues);
      file_->read(stored.offset, cached.values.data(), kBlockValues * sizeof(Value));
      cached.offset = stored.offset;
    }
    return cached.values;
  }

  std::vector<Block> blocks_;
  Values tail_;
  std::shared_ptr<ScratchFile> file_;
  mutable std::array<Cached, 2> cache_;  ///< For two neighbouring blocks.
};

}  // namespace fastcal::io
