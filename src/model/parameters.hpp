#pragma once

#include "geometry/rotation.hpp"
#include "model/layout.hpp"

namespace fastcal {

/// A value for every block of a layout.
struct Parameters {
  using Further = Eigen::Matrix<double, Eigen::Dynamic, 1, Eigen::ColMajor, kMaxParameters - kCommonSize, 1>;

  Pose T_reference_sensor;
  double offset = 0.0;
  double scale = 1.0;
  Further further{};  ///< The blocks that the kind of measurement added. Steps add to them.

  [[nodiscard]] Eigen::Index size() const { return kCommonSize + further.size(); }
  /// The values of an added block that starts at `start`.
  template <int Size>
  [[nodiscard]] auto block(int start) const {
    return further.segment<Size>(start - kCommonSize);
  }

  [[nodiscard]] Parameters plus(const Vector& step) const {
    return {moved(T_reference_sensor, step.head<6>()), offset + step[kOffset], scale * std::exp(step[kScale]),
            further + step.tail(further.size())};
  }
  [[nodiscard]] Parameters remounted(const Pose& T_new_old) const {
    return {T_new_old * T_reference_sensor, offset, scale, further};
  }

  [[nodiscard]] Vector minus(const Parameters& other) const {
    Vector step(size());
    step.head<6>() = difference(T_reference_sensor, other.T_reference_sensor);
    step[kOffset] = offset - other.offset;
    step[kScale] = std::log(scale / other.scale);
    step.tail(further.size()) = further - other.further;
    return step;
  }
  /// These values, but those of `other` for the blocks that do not last as long as the rig.
  [[nodiscard]] Parameters with_transients_of(const Parameters& other, const Layout& layout) const {
    Parameters mixed{T_reference_sensor, other.offset, other.scale, further};
    for (const Block& each : layout) {
      if (each.start < kCommonSize || each.lifetime == Lifetime::rig) continue;
      const int first = each.start - kCommonSize;
      mixed.further.segment(first, each.size) = other.further.segment(first, each.size);
    }
    return mixed;
  }

  void visit(Archive& archive, const SavedLayout& saved) {
    archive(T_reference_sensor, offset, scale, further);
    archive.require(size() == saved.size() && scale > 0.0);
    Vector all = Vector::Zero(size());
    all.tail(further.size()) = further;
    all = saved.rearranged(all);
    further = all.tail(all.size() - kCommonSize);
  }
};

}  // namespace fastcal
