#include "write/report/plot_data.hpp"

#include <fmt/format.h>
#include <fmt/ranges.h>

#include "io/escape.hpp"
#include "write/json_text.hpp"
#include "write/phrases.hpp"

namespace fastcal::report {
namespace {

namespace json = io::json;

constexpr int kValueDigits = 4;
constexpr int kPlaceDigits = 7;  // For times and positions, whose differences matter.

template <typename Items, typename Get>
std::string column(const Items& items, const Get& get, int digits = kValueDigits) {
  std::vector<std::string> cells;
  cells.reserve(items.size());
  for (const auto& item : items) {
    const double value = get(item);
    cells.push_back(std::isfinite(value) ? fmt::format("{:.{}g}", value, digits) : "null");
  }
  return fmt::format("[{}]", fmt::join(cells, ","));
}

template <typename Summary>
std::string middles(const Buckets<Summary>& series) {
  return column(
      series.all(), [](const auto& bucket) { return 0.5 * (bucket.begin + bucket.end); }, kPlaceDigits);
}

std::string ranges(const Buckets<KeyframeSummary>& series, Range KeyframeSummary::*member) {
  const auto of = [&](double (Range::*statistic)() const) {
    return column(series.all(), [&](const auto& bucket) { return (bucket.summary.*member.*statistic)(); });
  };
  return json::object({{"low", of(&Range::low)}, {"mean", of(&Range::mean)}, {"high", of(&Range::high)}});
}

const char* knowledge_name(Knowledge knowledge) {
  if (knowledge == Knowledge::held) return "held";
  return knowledge == Knowledge::estimated ? "estimated" : "partly held";
}

/// The online values less the result's. Rotations are about the reference's axes, so no mount is a special case.
std::string parameter_data(const Buckets<UpdateSummary>& updates, const Estimate& estimate, int parameter) {
  const Vector3& t = estimate.translation;
  const double result = std::array{t.x(), t.y(), t.z(), 0.0, 0.0, 0.0, estimate.time_offset, estimate.scale}[parameter];
  const Orientation orientation{estimate.T_reference_sensor().rotation};
  const auto deviations = [&](const UpdateSummary& summary) -> std::pair<double, double> {
    if (parameter < 3 || parameter >= 6) {
      return {summary.values[parameter].low() - result, summary.values[parameter].high() - result};
    }
    const auto& ends = summary.rotations.axes[parameter - 3];
    if (!ends) return {NAN, NAN};
    return std::minmax({ends->low.minus(orientation)[parameter - 3], ends->high.minus(orientation)[parameter - 3]});
  };
  const auto& all = updates.all();
  return json::object(
      {{"result", json::number(result)},
       {"knowledge", json::text(knowledge_name(knowledge_of(estimate, parameter)))},
       {"low", column(all, [&](const auto& bucket) { return deviations(bucket.summary).first; })},
       {"high", column(all, [&](const auto& bucket) { return deviations(bucket.summary).second; })},
       {"sigma", column(all, [&](const auto& bucket) { return bucket.summary.sigmas[parameter].high(); })}});
}

std::string updates_data(const Buckets<UpdateSummary>& updates, const Estimate& estimate) {
  std::vector<std::string> parameters;
  std::vector<std::string> observability;
  for (int i = 0; i < kParameters; ++i) {
    parameters.push_back(parameter_data(updates, estimate, i));
    if (i >= 6) continue;
    observability.push_back(
        column(updates.all(), [&](const auto& bucket) { return bucket.summary.observability[i].low(); }));
  }
  return json::object(
      {{"x", middles(updates)}, {"parameters", json::list(parameters)}, {"observability", json::list(observability)}});
}

std::string path_data(const Path& path, const Eigen::Matrix<double, 2, 3>& plane, std::size_t stride = 1) {
  Path points;
  for (std::size_t i = 0; i < path.size(); ++i) {
    if (i % stride == 0 || i + 1 == path.size()) points.push_back(path[i]);
  }
  const auto along = [&](int row) {
    return column(
        points, [&](const PathPoint& point) { return plane.row(row).dot(point.position); }, kPlaceDigits);
  };
  const auto x_of = [](const PathPoint& point) { return point.x; };
  return json::object({{"x", column(points, x_of, kPlaceDigits)}, {"u", along(0)}, {"v", along(1)}});
}

std::string stretch_data(const SensorRecord& record, const Estimate& estimate, const std::optional<Pose>& guess,
                         double reference_unit, std::size_t buckets) {
  const double since = estimate.changes.empty() ? 0.0 : record.x_of(estimate.changes.back()).value_or(0.0);
  std::vector<Step> steps = record.trajectories.stretch(since);
  if (is_trustworthy(estimate.status) && !io::is_placed_by_surfaces(estimate))
    steps = with_sensors_turns(steps, estimate.T_reference_sensor().rotation);
  const Path reference = reference_path(steps);
  const Eigen::Matrix<double, 2, 3> plane = plane_of(reference);
  const std::size_t stride = 1 + steps.size() / buckets;
  const auto prediction = [&](const Pose& T_reference_sensor, double scale) {
    const Path path = predicted_path(steps, T_reference_sensor, scale);
    return json::object(
        {{"path", path_data(path, plane, stride)}, {"separation", json::number(separation(reference, path))}});
  };
  return json::object(
      {{"reference", path_data(reference, plane, stride)},
       {"before", prediction(guess.value_or(Pose()), estimate.scale_sigma ? 1.0 : estimate.scale)},
       {"after",
        prediction({reference_unit * estimate.translation, estimate.T_reference_sensor().rotation}, estimate.scale)}});
}

std::string sensor_data(const SensorRecord& record, const Estimate& estimate, const std::optional<Pose>& guess,
                        double reference_unit, std::size_t buckets) {
  const auto cut = [](const Timeline::Cut& one) { return json::numbers(std::array{one.x, one.time}); };
  const auto change = [&](const Change& one) { return json::number(record.x_of(one)); };
  const auto segments = [&](double ChosenSegment::*member) {
    return column(
        record.segments.all(), [&](const auto& bucket) { return bucket.summary.*member; }, kPlaceDigits);
  };
  const Matrix3 axes = estimate.T_reference_sensor().rotation.toRotationMatrix();
  const Path route = record.trajectories.route();
  return json::object({
      {"name", json::text(io::printable(estimate.name))},
      {"usable", is_trustworthy(estimate.status) ? "true" : "false"},
      {"kind", json::text(estimate.stations.empty() ? to_string(estimate.kind) : "stations")},
      {"guessed", guess ? "true" : "false"},
      {"position", json::numbers(estimate.translation)},
      {"axes", json::rows(std::vector<Vector3>{axes.col(0), axes.col(1), axes.col(2)})},
      {"held", json::rows(estimate.held)},
      {"observability", json::numbers(estimate.observability)},
      {"duration", json::number(record.timeline.now())},
      {"cuts", json::list_of(record.timeline.cuts(), cut)},
      {"changes", json::list_of(estimate.changes, change)},
      {"route", path_data(route, plane_of(route))},
      {"stretch", stretch_data(record, estimate, guess, reference_unit, buckets)},
      {"segments", json::object({{"count", std::to_string(record.segment_count)},
                                 {"begin", segments(&ChosenSegment::begin_x)},
                                 {"end", segments(&ChosenSegment::end_x)},
                                 {"entropy", segments(&ChosenSegment::entropy)}})},
      {"updates", updates_data(record.updates, estimate)},
      {"keyframes", json::object({{"x", middles(record.keyframes)},
                                  {"residual_m", ranges(record.keyframes, &KeyframeSummary::residual_m)},
                                  {"residual_deg", ranges(record.keyframes, &KeyframeSummary::residual_deg)},
                                  {"window_entropy", ranges(record.keyframes, &KeyframeSummary::window_entropy)},
                                  {"queue_entropy", ranges(record.keyframes, &KeyframeSummary::queue_entropy)}})},
  });
}

std::string overlap_data(const io::OverlapView& view, std::size_t buckets) {
  const auto points = [&](const std::vector<Eigen::Vector2f>& all) {
    std::vector<Eigen::Vector2f> some;
    for (std::size_t i = 0; i < all.size(); i += kBuckets / buckets) some.push_back(all[i]);
    const auto along = [&](int axis) {
      return column(
          some, [&](const Eigen::Vector2f& point) { return std::round(1e3 * point[axis]) / 1e3; }, kPlaceDigits);
    };
    return json::object({{"x", along(0)}, {"y", along(1)}});
  };
  const auto side = [&](const io::OverlapView::Side& one) {
    return json::object({{"points", json::list_of(one.points, points)}, {"distance_m", json::number(one.distance_m)}});
  };
  const auto name = [](const std::string& one) { return json::text(io::printable(one)); };
  return json::object({{"names", json::list_of(view.names, name)},
                       {"placed_by", name(view.placed_by)},
                       {"described", view.is_described ? "true" : "false"},
                       {"before", side(view.before)},
                       {"after", side(view.after)}});
}

std::string base64(std::string_view bytes) {
  constexpr std::string_view kDigits = "ABCDEFGHIJKLMNOPQRSTUVWXYZabcdefghijklmnopqrstuvwxyz0123456789+/";
  std::string text;
  for (std::size_t bit = 0; bit < 8 * bytes.size(); bit += 6) {
    const auto byte = [&](std::size_t i) { return i < bytes.size() ? static_cast<unsigned char>(bytes[i]) : 0U; };
    text += kDigits[(byte(bit / 8) << 8U | byte(bit / 8 + 1)) >> (10 - bit % 8) & 63U];
  }
  return text + std::string((4 - text.size() % 4) % 4, '=');
}

std::string picture_data(const io::CameraPicture& picture, std::size_t buckets) {
  const auto point = [](const auto& values) {
    return json::list_of(values, [](float value) { return json::number(std::round(10.0 * value) / 10.0); });
  };
  const auto points = [&](const std::vector<Eigen::Vector3f>& all) {
    std::vector<std::string> some;
    for (std::size_t i = 0; i < all.size(); i += kBuckets / buckets) some.push_back(point(all[i]));
    return json::list(some);
  };
  return json::object(
      {{"name", json::text(io::printable(picture.name))},
       {"size", point(Eigen::Vector2f(picture.lens.width, picture.lens.height))},
       {"jpeg", json::text(base64(picture.still.jpeg))},
       {"tracks", json::list_of(picture.still.tracks, [&](const auto& one) { return json::list_of(one, point); })},
       {"lidar", json::text(io::printable(picture.lidar))},
       {"described", picture.is_described ? "true" : "false"},
       {"before", points(picture.before)},
       {"after", points(picture.after)}});
}

}  // namespace

std::string plot_data(const Subject& subject, const std::vector<SensorRecord>& records, std::size_t buckets) {
  std::vector<std::string> sensors;
  sensors.reserve(records.size());
  for (std::size_t i = 0; i < records.size(); ++i) {
    sensors.push_back(
        sensor_data(records[i], subject.result.sensors[i], subject.guesses[i], subject.reference_unit, buckets));
  }
  return json::object(
      {{"reference", json::text(io::printable(subject.result.reference))},
       {"max_entropy", json::number(subject.max_entropy)},
       {"overlaps",
        json::list_of(subject.overlaps, [&](const io::OverlapView& view) { return overlap_data(view, buckets); })},
       {"pictures",
        json::list_of(subject.pictures, [&](const io::CameraPicture& one) { return picture_data(one, buckets); })},
       {"sensors", json::list(sensors)}});
}

}  // namespace fastcal::report
