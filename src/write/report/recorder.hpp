#pragma once

// What the plots need of a run, collected as it goes in bounded memory.

#include <array>
#include <cstddef>
#include <deque>
#include <optional>
#include <string>
#include <utility>
#include <vector>

#include "fastcal/result.hpp"
#include "model/trace.hpp"
#include "write/report/thinning.hpp"
#include "write/report/timeline.hpp"
#include "write/report/trajectories.hpp"

namespace fastcal::report {

/// The most buckets in a series: one for every pixel or two of a plot.
inline constexpr std::size_t kBuckets = 600;
/// The six axes, then the time offset and the scale.
inline constexpr int kParameters = 8;

enum class Knowledge { estimated, partly_held, held };

/// Of one of the parameters. Nothing counts as estimated in a result that must not be used.
Knowledge knowledge_of(const Estimate& estimate, int parameter);

struct Orientation {
  Quaternion R_reference_sensor;

  [[nodiscard]] Vector3 minus(const Orientation& other) const {
    return log_rotation(R_reference_sensor * other.R_reference_sensor.conjugate());
  }
};

struct KeyframeSummary {
  Range residual_m;
  Range residual_deg;
  Range window_entropy;
  Range queue_entropy;

  void merge(const KeyframeSummary& other);
};

/// Held values are left out.
struct UpdateSummary {
  std::array<Range, kParameters> values;  ///< But for the rotations.
  Extremes<Orientation> rotations;
  std::array<Range, kParameters> sigmas;
  std::array<Range, 6> observability;

  void merge(const UpdateSummary& other);
};

/// A window that entered the queue. Of several, the most informative is kept.
struct ChosenSegment {
  double begin_x;
  double end_x;
  double entropy;

  void merge(const ChosenSegment& other) {
    if (other.entropy < entropy) *this = other;
  }
};

struct SensorRecord {
  std::string name;
  Timeline timeline{kBuckets};
  Trajectories trajectories{kBuckets};
  Buckets<KeyframeSummary> keyframes{kBuckets};
  Buckets<UpdateSummary> updates{kBuckets};
  Buckets<ChosenSegment> segments{kBuckets};
  std::size_t keyframe_count = 0;
  std::size_t segment_count = 0;
  std::deque<std::pair<double, double>> detections{};  ///< `detected_at` and x, of the changes that are still listed.

  /// Empty for a change from before this recording.
  [[nodiscard]] std::optional<double> x_of(const Change& change) const;
  void thin(std::size_t most);
};

class Recorder final : public Trace {
 public:
  /// In the order of the result.
  void add_sensor(const std::string& name) { records_.push_back({name}); }

  void keyframe(std::size_t sensor, const KeyframeTrace& keyframe) override;
  void segment(std::size_t sensor, double begin, double end, double entropy) override;
  void queue_solve(std::size_t /*sensor*/) override {}
  void update(const Estimate& estimate);

  [[nodiscard]] const std::vector<SensorRecord>& records() const { return records_; }

 private:
  std::vector<SensorRecord> records_;
};

}  // namespace fastcal::report
