#include "rig/devices.hpp"

#include <algorithm>

#include "geometry/rotation.hpp"

namespace fastcal::io {
namespace {

using Edge = RobotTree::Edge;

constexpr double kLensM = 0.03;     // A lens lies this near its camera's link. A panel's origin hardly does.
constexpr double kHousingM = 0.1;   // The frames of a RealSense, a ZED or an Ouster lie this near the device's own.
constexpr double kBaselineM = 0.3;  // Of the widest stereo heads.
constexpr double kParallelRad = 5.0 * kDegree;

bool is_fixed(const Edge* edge) { return edge != nullptr && edge->motion == RobotTree::Motion::fixed; }
bool is_named_optical(const std::string& frame) { return mentions(frame, {"optical"}); }

}  // namespace

/// A frame, its parent link and that link's other children: the evidence on whether they are one device.
class Devices::Link {
 public:
  Link(const Devices& devices, const std::string& frame, const std::vector<std::string>& measured)
      : devices_(devices),
        tree_(devices.tree_),
        frame_(frame),
        edge_(*tree_.edge(frame)),
        measured_(measured),
        lineage_(tree_.rigid_lineage(frame)),
        stem_(stem_of(edge_.parent, lineage_.back())),
        siblings_(tree_.children_of(edge_.parent)),
        distance_(edge_.T_parent_child.translation.norm()) {
    siblings_.erase(std::find(siblings_.begin(), siblings_.end(), frame));
  }

  /// It is the lens of the link's camera.
  [[nodiscard]] bool is_lens() const {
    const Quaternion R_link_optical(0.5, -0.5, 0.5, -0.5);  // REP 103: z forward, x right, y down.
    if (!is_named_optical(frame_))
      return distance_ < kLensM && edge_.T_parent_child.rotation.angularDistance(R_link_optical) < kParallelRad &&
             is_akin(frame_);
    return (distance_ < kLensM && is_akin(frame_) && !is_structure(stem_)) ||
           (distance_ < (is_akin(frame_) ? kBaselineM : kHousingM) && (all_belong() || is_stereo_head()));
  }

  /// A driver publishes it. A launch file's publisher also stands apart from the description, but gives one edge, which
  /// may be long and may share its link with anything.
  [[nodiscard]] bool is_drivers() const {
    if (!is_published_apart(frame_)) return false;
    const std::vector<std::string> nearby = tree_.below(edge_.parent);
    const bool is_in_set = std::any_of(nearby.begin(), nearby.end(), [&](const std::string& other) {
      return other != frame_ && tree_.edge(other)->publisher == edge_.publisher;
    });
    const bool is_alone = all_siblings([&](const std::string& other) {
      return tree_.edge(other)->publisher == edge_.publisher || (is_published_apart(other) && is_akin(other));
    });
    const bool is_namesake = stem_of(frame_, lineage_.back()) == stem_;
    if (is_akin(frame_)) return is_in_set ? distance_ < kBaselineM : (is_alone || is_namesake) && distance_ < kHousingM;
    return distance_ < kHousingM && is_alone && (is_in_set || is_sensor_name(stem_)) && !is_place(stem_) &&
           !is_structure(stem_) && !devices_.is_chassis(edge_.parent);
  }

  /// The description itself groups them: they are close together, and nothing else is on the link.
  [[nodiscard]] bool is_housing() const {
    if (distance_ > kHousingM || is_structure(stem_)) return false;
    // A driver's own description may begin with a frame that only renames the next.
    if (edge_.publisher != Edge::kUrdf && distance_ == 0.0 && siblings_.empty() && is_akin(frame_) &&
        !is_place(stem_) && !has_word(stem_, {"mount"}))
      return true;
    if (is_stereo_head() && (is_akin(frame_) || (view_of(frame_) && all_belong()))) return true;
    const Words own = stem_of(frame_, lineage_.back());
    const bool is_part = !is_place(stem_) && std::all_of(stem_.begin(), stem_.end(), [&](const std::string& word) {
      return has_word(own, {word});
    });
    return is_part && (own == stem_ || view_of(frame_) || !siblings_.empty()) && all_belong();
  }

 private:
  template <typename Test>
  [[nodiscard]] bool all_siblings(const Test& test) const {
    return std::all_of(siblings_.begin(), siblings_.end(), test);
  }

  [[nodiscard]] bool is_akin(const std::string& frame) const {
    const Words own = stem_of(frame, lineage_.back());
    return !stem_.empty() && !own.empty() && own[0] == stem_[0];
  }

  /// By another publisher than the joint that holds this branch to the body.
  [[nodiscard]] bool is_published_apart(const std::string& frame) const {
    const auto body = std::find_if(lineage_.begin() + 1, lineage_.end() - 1,
                                   [&](const std::string& one) { return devices_.is_body(one); });
    const std::size_t publisher = tree_.edge(frame)->publisher;
    return publisher != Edge::kUrdf && publisher != tree_.edge(*(body - 1))->publisher;
  }

  /// The way that a lens in this branch looks, in the link's axes.
  [[nodiscard]] std::optional<Vector3> view_of(const std::string& branch) const {
    std::vector<std::string> frames = tree_.children_of(branch);
    frames.insert(frames.begin(), branch);
    for (const std::string& frame : frames) {
      const std::optional<Pose> T_link_lens =
          is_named_optical(frame) ? tree_.between(edge_.parent, frame) : std::nullopt;
      if (T_link_lens && T_link_lens->translation.norm() < kBaselineM) return T_link_lens->rotation * Vector3::UnitZ();
    }
    return std::nullopt;
  }

  [[nodiscard]] bool look_alike(const std::string& a, const std::string& b) const {
    const std::optional<Vector3> first = view_of(a);
    const std::optional<Vector3> second = first ? view_of(b) : std::nullopt;
    return second && first->dot(*second) > std::cos(kParallelRad);
  }

  /// The link is a stereo or depth camera: it holds two lenses of one make that look the same way.
  [[nodiscard]] bool is_stereo_head() const {
    if (is_structure(stem_)) return false;
    std::vector<std::string> lenses = tree_.children_of(edge_.parent);
    lenses.erase(std::remove_if(lenses.begin(), lenses.end(),
                                [&](const std::string& one) {
                                  return !view_of(one) ||
                                         tree_.edge(one)->T_parent_child.translation.norm() > kHousingM;
                                }),
                 lenses.end());
    if (lenses.size() < 2 || !std::any_of(lenses.begin() + 1, lenses.end(), [&](const std::string& one) {
          return look_alike(lenses[0], one) &&
                 share_a_word(stem_of(lenses[0], lineage_.back()), stem_of(one, lineage_.back()));
        }))
      return false;
    return view_of(frame_) || has_word(words_of(frame_), {"imu", "gyro", "accel"});
  }

  [[nodiscard]] bool all_belong() const {
    if (is_structure(stem_)) return siblings_.empty();
    return all_siblings([&](const std::string& other) {
      const Edge* edge = tree_.edge(other);
      const bool is_sensor = has_word(words_of(other), {"imu", "gyro", "accel"}) ||
                             std::any_of(measured_.begin(), measured_.end(),
                                         [&](const std::string& one) { return tree_.is_below(one, other); });
      return is_fixed(edge) && edge->T_parent_child.translation.norm() < kHousingM &&
             (look_alike(frame_, other) || (is_akin(other) && is_sensor));
    });
  }

  const Devices& devices_;
  const RobotTree& tree_;
  const std::string& frame_;
  const Edge& edge_;
  const std::vector<std::string>& measured_;
  std::vector<std::string> lineage_;
  Words stem_;  ///< The link's.
  std::vector<std::string> siblings_;
  double distance_;
};

Devices::Devices(const RobotTree& tree, const std::string& wheels) : tree_(tree) {
  if (wheels.empty()) return;
  const std::vector<std::string> lineage = tree.rigid_lineage(wheels);
  carry_wheels_.insert(lineage.begin(), lineage.end());
}

bool Devices::is_body(const std::string& frame) const {
  if (carry_wheels_.count(frame) != 0 || is_base_name(frame)) return true;
  if (!tree_.has(frame)) return false;
  // As robot_base_link is named after robot_base_footprint.
  const Edge* up = tree_.edge(frame);
  if (is_fixed(up) && stem_of(frame, up->parent).empty() &&
      (carry_wheels_.count(up->parent) != 0 || is_base_name(up->parent)))
    return true;
  const std::vector<std::string> children = tree_.children_of(frame);
  return std::count_if(children.begin(), children.end(), [&](const std::string& child) {
           return !is_fixed(tree_.edge(child)) && has_word(words_of(child), {"wheel"});
         }) >= 2;
}

bool Devices::is_chassis(const std::string& frame) const {
  if (is_body(frame)) return true;
  const Edge* up = tree_.edge(frame);
  if (!is_fixed(up) || is_fixed(tree_.edge(up->parent)) || !is_body(up->parent) ||
      tree_.children_of(up->parent).size() > 1)
    return false;
  const std::vector<std::string> children = tree_.children_of(frame);
  return up->T_parent_child.translation.head<2>().isZero() && up->T_parent_child.rotation.vec().isZero() &&
         std::any_of(children.begin(), children.end(), [&](const std::string& child) {
           return tree_.edge(child)->T_parent_child.translation.norm() > kHousingM;
         });
}

bool Devices::is_factory_frame(const std::string& frame) const {
  const Edge* edge = tree_.edge(frame);
  if (!is_fixed(edge)) return false;
  const std::vector<std::string> measured{frame};
  return is_named_optical(frame) || (!is_body(edge->parent) && Link(*this, frame, measured).is_drivers());
}

std::string Devices::root_of(std::string frame, const Evidence& evidence) const {
  while (is_fixed(tree_.edge(frame))) {
    const std::string& parent = tree_.edge(frame)->parent;
    if (!is_fixed(tree_.edge(parent)) || is_body(parent) || tree_.is_below(evidence.fixed, parent)) break;
    const Link link(*this, frame, evidence.measured);
    if (!link.is_lens() && !link.is_drivers() && !(link.is_housing() && evidence.moves_as_one(parent))) break;
    frame = parent;
  }
  return frame;
}

}  // namespace fastcal::io
