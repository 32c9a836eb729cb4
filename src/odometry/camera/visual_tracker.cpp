#include "odometry/camera/visual_tracker.hpp"

#include <algorithm>
#include <utility>

#include "geometry/quantile.hpp"
#include "model/limits.hpp"
#include "odometry/velocity.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kFewestCorners = 15;
constexpr double kMostCorners = 400.0;
constexpr double kLeastSpacing = 18.0;    // Pixels. Nearer patches would overlap.
constexpr double kKeyframeFlow = 0.015;   // An angle, by which the median corner has moved.
constexpr double kFirstParallax = 0.025;  // The same without the turn, for a monocular camera's first depths.
constexpr double kRenewBelow = 0.75;      // Of the corners that there were.
constexpr double kTypicalSceneM = 3.0;    // It makes a monocular camera's unit about a metre indoors.
constexpr double kMostNoise = 12.0;       // Stated sigmas. Blur and a rolling shutter stay below it.
constexpr double kMostTurnSigma = 0.3 * kDegree;
constexpr Stamp kLongestHiddenNs = 15'000'000'000;  // After that, what fills the view is taken for the scene.
constexpr double kRansacPixels = 2.0;

}  // namespace

VisualTracker::VisualTracker(const Lens& lens, bool is_metric, CameraLog& log)
    : lens_(lens),
      is_metric_(is_metric),
      spacing_(static_cast<int>(std::max(kLeastSpacing, std::sqrt(lens.width * lens.height / kMostCorners)))),
      map_(log, is_metric),
      typical_inverse_range_(1.0 / kTypicalSceneM) {}

void VisualTracker::add(Stamp stamp_ns, Picture picture, const Ranger& ranger) {
  const Stamp last_ns = std::exchange(stamp_ns_, stamp_ns);
  const double seconds = to_seconds(stamp_ns - last_ns);
  std::unique_ptr<Pyramid> pyramid = vision().pyramid_of(picture);
  std::optional<CameraPose> predicted;
  if (!map_.empty() && !awaits_parallax())
    predicted.emplace(map_.window().poses.back().pose() * T_keyframe_camera_ * motion_at(velocity_, seconds));
  if (!tracks_.empty()) follow(picture, *pyramid, predicted);
  picture_ = std::move(picture);
  pyramid_ = std::move(pyramid);

  if (map_.is_foreign() && std::abs(stamp_ns - hidden_ns_) > kLongestHiddenNs) {
    close();
    map_.set_foreign(false);
  }
  if (!map_.empty()) {
    const Pose T_world_last = map_.window().poses.back().pose() * T_keyframe_camera_;
    const std::optional<Resection> found = predicted ? resect(*predicted) : first_motion();
    if (found && judge(*found)) {
      const Vector6 earlier = velocity_;
      velocity_ = velocity_of(T_world_last.inverse() * found->camera.pose(),
                              predicted ? seconds : to_seconds(stamp_ns - map_.keyframe_ns()));
      if (map_.keyframe_ns() == last_ns)
        map_.take_velocity(earlier.isZero(0.0) ? velocity_ : Vector6(0.5 * (earlier + velocity_)));
      return accept(stamp_ns, *found, ranger);
    }
    if (!found && !predicted && 3 * tracks_.size() > after_adding_ && tracks_.size() >= 2 * kFewestCorners) return;
    lose();
  }
  close();
  map_.add_keyframe(stamp_ns, {});
  add_corners(ranger);
  if (tracks_.size() < kFewestCorners) close();
}

void VisualTracker::close() {
  tracks_.clear();
  map_.close();

  T_keyframe_camera_ = {};
  velocity_.setZero();
}

/// If strays outnumber the scene, the next run will follow them. That one is foreign, until it is outnumbered in turn.
void VisualTracker::lose() {
  const bool is_taken_over = count(Standing::stray) >= std::max(kFewestCorners, count(Standing::scene));
  close();
  if (!is_taken_over) return;
  map_.set_foreign(!map_.is_foreign());
  hidden_ns_ = stamp_ns_;
}

std::size_t VisualTracker::count(Standing standing) const {
  return static_cast<std::size_t>(
      std::count_if(tracks_.begin(), tracks_.end(), [&](const CornerTrack& one) { return one.standing == standing; }));
}

void VisualTracker::follow(const Picture& picture, const Pyramid& pyramid, const std::optional<CameraPose>& predicted) {
  std::vector<bool> is_found(tracks_.size());
  // A jolt spoils the prediction. The second try is from the flow of the corners that were found, or else from rest.
  Pixel typical_flow = Pixel::Zero();
  for (const bool is_retry : {false, true}) {
    std::vector<std::size_t> open;
    std::vector<Pixel> pixels;
    std::vector<Pixel> found;
    for (std::size_t i = 0; i < tracks_.size(); ++i) {
      const CornerTrack& track = tracks_[i];
      Pixel guess = track.warp.col(2) + (is_retry ? typical_flow : track.flow);
      if (!is_retry && predicted && track.standing != Standing::stray) {
        const CameraPose& anchor = map_.window().at(track.landmark->anchor.keyframe);
        guess =
            lens_.project(predicted->R.transpose() * direction_to(*track.landmark, anchor, *predicted)).cast<float>();
      }
      if (is_found[i] || !(guess.minCoeff() > 0.0F && (guess.array() < Pixel(lens_.width, lens_.height).array()).all()))
        continue;
      open.push_back(i);
      pixels.emplace_back(track.warp.col(2));
      found.push_back(guess);
    }
    vision().follow(*pyramid_, pyramid, pixels, found);
    std::array<std::vector<double>, 2> flows;
    for (std::size_t k = 0; k < open.size(); ++k) {
      CornerTrack& track = tracks_[open[k]];
      Warp warp = track.warp;
      warp.col(2) = found[k];
      const std::optional<Eigen::Matrix2f> covariance = track.patch.align(picture, warp);
      if (!covariance) continue;
      track.sighting = Sighting::at(lens_, warp.col(2).cast<double>(), covariance->cast<double>());
      if (track.standing != Standing::stray)
        track.sighting.allow_for_shutter(map_.readout_s(), velocity_, track.landmark->estimate.value);
      if (!track.sighting.whitened.allFinite()) continue;
      is_found[open[k]] = true;
      track.flow = warp.col(2) - pixels[k];
      track.warp = warp;
      flows[0].push_back(track.flow.x());
      flows[1].push_back(track.flow.y());
    }
    if (2 * flows[0].size() > tracks_.size()) break;
    typical_flow = Vector2(quantile(flows[0], 0.5), quantile(flows[1], 0.5)).cast<float>();
  }
  const auto is_lost = [&](const CornerTrack& one) {
    return !is_found[static_cast<std::size_t>(&one - tracks_.data())];
  };
  tracks_.erase(std::remove_if(tracks_.begin(), tracks_.end(), is_lost), tracks_.end());
}

/// Untried corners count at the start of a run, and when a fast turn has left few others and nothing strays.
std::vector<SeenLandmark> VisualTracker::witnesses() const {
  const bool takes_untried = count(Standing::scene) < 2 * kFewestCorners && count(Standing::stray) < kFewestCorners;
  std::vector<SeenLandmark> seen;
  for (const CornerTrack& track : tracks_) {
    if (track.standing == Standing::scene || (takes_untried && track.standing == Standing::untried))
      seen.push_back({&*track.landmark, track.sighting});
  }
  return seen;
}

std::optional<Resection> VisualTracker::resect(const CameraPose& predicted) const {
  const KeyframeWindow& window = map_.window();
  const std::vector<SeenLandmark> seen = witnesses();
  if (seen.size() < kFewestCorners) return std::nullopt;
  Resection near = resect_from(predicted, seen, window);
  if (near.noise < 2.0 * window.noise) return near;
  std::vector<Vector3> points;
  std::vector<Vector3> bearings;
  for (const auto& [landmark, sighting] : seen) {
    const InverseRange& range = landmark->estimate;
    if (!(range.value > kClearSigmas * std::sqrt(range.variance))) continue;
    const CameraPose& anchor = window.at(landmark->anchor.keyframe);
    points.emplace_back(anchor.R * landmark->anchor.bearing / range.value + anchor.t);
    bearings.push_back(sighting.bearing);
  }
  const std::optional<Pose> T_camera_world = vision().resect(points, bearings, kRansacPixels / lens_.focal.x());
  if (!T_camera_world) return near;
  const Resection drawn = resect_from(CameraPose(T_camera_world->inverse()), seen, window);
  return drawn.noise < near.noise ? drawn : near;
}

/// A monocular camera's, once it has moved enough to give depths. They are scaled to those that it saw last.
std::optional<Resection> VisualTracker::first_motion() {
  std::vector<Vector3> first;
  std::vector<Vector3> second;
  first.reserve(tracks_.size());
  second.reserve(tracks_.size());
  for (const CornerTrack& track : tracks_) {
    first.push_back(track.landmark->anchor.bearing);
    second.push_back(track.sighting.bearing);
  }
  const auto has_parallax = [&](const Matrix3& R_first_second) {
    std::size_t count = 0;
    for (std::size_t i = 0; i < first.size(); ++i)
      count += (R_first_second * second[i] - first[i]).norm() >= kFirstParallax ? 1 : 0;
    return 2 * count > first.size();
  };
  if (tracks_.size() < 2 * kFewestCorners || !has_parallax(Matrix3::Identity())) return std::nullopt;
  const std::optional<Pose> T_second_first = vision().relate(first, second, kRansacPixels / lens_.focal.x());
  if (!T_second_first) return std::nullopt;
  CameraPose camera(T_second_first->inverse());
  std::vector<double> ranges(first.size());
  for (std::size_t i = 0; i < first.size(); ++i) {
    const Vector3 ray = camera.R * second[i];

    ranges[i] = ray.cross(first[i]).dot(ray.cross(camera.t)) / ray.cross(camera.t).squaredNorm();
  }
  const double median = quantile(ranges, 0.5);
  if (!has_parallax(camera.R) || !(median > 0.0)) return std::nullopt;
  camera.t *= median / typical_inverse_range_;
  for (std::size_t i = 0; i < tracks_.size(); ++i)
    tracks_[i].landmark->estimate.value = std::max(ranges[i], 0.0) * typical_inverse_range_ / median;
  // Two views do not show the scale, so this one is not fitted again.
  return Resection{camera, 2.0 * map_.window().noise, 0.0};
}

/// Sorts the corners into the scene and strays. False if too few are left to trust the pose.
bool VisualTracker::judge(const Resection& found) {
  if (!(found.noise < kMostNoise && found.rotation_sigma < kMostTurnSigma)) return false;
  const double noise = std::max(found.noise, map_.window().noise);
  std::size_t measured = 0;
  for (CornerTrack& track : tracks_) {
    if (track.standing == Standing::stray) continue;
    const double sigmas =
        std::sqrt(squared_error({&*track.landmark, track.sighting}, map_.window(), found.camera)) / noise;
    if (!(sigmas < 1.5 * kClearSigmas)) {
      track.standing = Standing::stray;
      LocalMap::discredit(track.landmark);
    } else {
      track.standing = Standing::scene;
      measured += track.landmark->is_measured ? 1 : 0;
    }
  }
  return count(Standing::scene) >= kFewestCorners && (!is_metric_ || 3 * measured >= kFewestCorners);
}

void VisualTracker::accept(Stamp stamp_ns, const Resection& found, const Ranger& ranger) {
  const bool is_first = awaits_parallax();
  if (!is_first) map_.take_noise(found.noise);
  std::vector<double> flows;
  for (const CornerTrack& track : tracks_) {
    if (track.standing == Standing::scene) flows.push_back((track.warp.col(2) - track.at_keyframe).norm());
  }
  const auto is_thin = [&] {
    return static_cast<double>(tracks_.size()) < kRenewBelow * static_cast<double>(after_adding_);
  };
  if (!is_first && !is_thin() && quantile(flows, 0.5) < kKeyframeFlow * lens_.focal.x()) {
    T_keyframe_camera_ = map_.window().poses.back().pose().inverse() * found.camera.pose();
    return map_.add_between(stamp_ns, found.camera);
  }

  map_.add_keyframe(stamp_ns, found.camera);
  T_keyframe_camera_ = {};
  for (CornerTrack& track : tracks_) {
    track.at_keyframe = track.warp.col(2);
    if (track.standing == Standing::scene) map_.sight(track.landmark, track.sighting);
  }
  const auto is_over = [&](const CornerTrack& one) { return one.last_keyframe < map_.window().end(); };
  tracks_.erase(std::remove_if(tracks_.begin(), tracks_.end(), is_over), tracks_.end());
  map_.refine();
  if (is_thin() || map_.window().end() % (LocalMap::kLongestTrack / 4) == 0) add_corners(ranger);
}

std::vector<Corner> VisualTracker::corners_beside(const std::vector<Pixel>& taken, int spacing,
                                                  const Ranger& ranger) const {
  constexpr double kAnyRange = 2.0;  // The sigma of an unknown inverse range, over the typical one.
  std::vector<std::pair<Pixel, double>> known;
  for (const CornerTrack& track : tracks_) {
    if (track.standing == Standing::scene && track.landmark->estimate.value > 0.0)
      known.emplace_back(track.warp.col(2), track.landmark->estimate.value);
  }
  std::vector<Corner> corners;
  for (const Pixel& pixel : vision().corners(*pyramid_, taken, spacing)) {
    const std::optional<Patch> patch = Patch::around(picture_, pixel);
    const Sighting anchor = Sighting::at(lens_, pixel.cast<double>(), Eigen::Matrix2d::Identity());
    if (!patch || !anchor.by_lens.allFinite()) continue;
    const auto nearest = std::min_element(known.begin(), known.end(), [&](const auto& a, const auto& b) {
      return (a.first - pixel).squaredNorm() < (b.first - pixel).squaredNorm();
    });
    const InverseRange guess{known.empty() ? typical_inverse_range_ : nearest->second,
                             std::pow(kAnyRange * typical_inverse_range_, 2)};
    corners.push_back({pixel, *patch, {anchor, guess, false, guess}});
  }
  if (is_metric_ && !corners.empty()) ranger(*pyramid_, corners);
  return corners;
}

CloudPoints VisualTracker::dense_points(const Ranger& ranger) const {
  CloudPoints points;
  for (Corner& corner : corners_beside({}, spacing_ / 2, ranger)) {
    corner.landmark.anchor.allow_for_shutter(map_.readout_s(), velocity_, corner.landmark.estimate.value);
    if (corner.landmark.is_measured) add_point(corner.landmark, points);
  }
  return points;
}

void VisualTracker::add_corners(const Ranger& ranger) {
  std::vector<Pixel> taken;
  std::vector<double> ranges;
  for (const CornerTrack& track : tracks_) {
    taken.emplace_back(track.warp.col(2));
    if (track.standing == Standing::scene && track.landmark->estimate.value > 0.0)
      ranges.push_back(track.landmark->estimate.value);
  }
  if (!ranges.empty()) typical_inverse_range_ = quantile(ranges, 0.5);
  for (Corner& corner : corners_beside(taken, spacing_, ranger)) {
    corner.landmark.anchor.allow_for_shutter(map_.readout_s(), velocity_, corner.landmark.estimate.value);
    constexpr std::size_t kHalfLife = LocalMap::kLongestTrack / 2;
    tracks_.push_back({Standing::untried, corner.patch, warp_at(corner.pixel), map_.add(corner.landmark),
                       map_.window().end() + kHalfLife + born_++ % kHalfLife});
  }
  after_adding_ = tracks_.size();
}

std::vector<std::vector<Pixel>> VisualTracker::trails() const {
  constexpr std::size_t kDrawnSteps = 3;
  std::vector<std::vector<Pixel>> all;
  for (const CornerTrack& track : tracks_) {
    if (track.standing != Standing::scene) continue;
    const std::vector<Sighting>& sightings = track.landmark->sightings;
    std::vector<Pixel> trail(std::min(sightings.size(), kDrawnSteps) + 1, track.warp.col(2));
    for (std::size_t i = 0; i + 1 < trail.size(); ++i)
      trail[i] = lens_.project(sightings[sightings.size() + 1 - trail.size() + i].bearing).cast<float>();
    all.push_back(std::move(trail));
  }
  return all;
}

}  // namespace fastcal::io
