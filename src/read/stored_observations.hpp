#pragma once

#include <cstddef>
#include <utility>
#include <vector>

#include "read/sample_source.hpp"

namespace fastcal::io {

/// Samples that were read before. `Poses` is a Spool or a vector of Observation or RawObservation, or a reference to
/// one that outlives the source; neither is copied, since a recording may be most of the memory in use.
template <typename Poses>
class StoredObservations final : public SampleSource {
 public:
  StoredObservations(Poses poses, const char* place_name)
      : poses_(std::forward<Poses>(poses)), place_name_(place_name) {}

  void read(std::size_t count, std::vector<RawObservation>& poses) override {
    for (; count > 0 && taken_ < poses_.size(); --count, ++taken_) poses.push_back(placed(poses_[taken_]));
  }
  [[nodiscard]] double fraction_read() const override {
    return poses_.empty() ? 1.0 : static_cast<double>(taken_) / static_cast<double>(poses_.size());
  }
  [[nodiscard]] const char* place_name() const override { return place_name_; }

 private:
  [[nodiscard]] RawObservation placed(const Observation& pose) const { return {pose, taken_ + 1}; }
  static RawObservation placed(const RawObservation& pose) { return pose; }

  Poses poses_;
  const char* place_name_;
  std::size_t taken_ = 0;
};

}  // namespace fastcal::io
