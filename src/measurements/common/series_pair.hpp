#pragma once

#include <deque>
#include <utility>

#include "measurements/common/series_table.hpp"
#include "measurements/kind.hpp"

namespace fastcal {

/// Turns keyframes, whose reference is the body, into a model's rows.
template <typename Model>
class SeriesRows {
 public:
  using Entry = typename SeriesTable<Model>::Entry;

  /// `cursor` is near the keyframe in the other sensor's track.
  Entry next(const Keyframe& keyframe, const Track& other, Index cursor, BodyView view, const Layout& layout) {
    Entry entry;
    const bool first = made_ == 0;
    entry.link = {view.inverted() ? keyframe.time - keyframe.offset : keyframe.time, keyframe.offset, 1.0, made_++};
    if (!first) {
      entry.link.body_turn =
          log_rotation(to_pose(last_.reference.pose).rotation.conjugate() * to_pose(keyframe.reference.pose).rotation);
    }
    const bool follows = Model::make_row(first ? keyframe : last_, keyframe, other, cursor, layout, entry.row);
    entry.link.joined = keyframe.joined && follows && !first;
    last_ = keyframe;
    return entry;
  }
  [[nodiscard]] const Keyframe& last() const { return last_; }
  void visit(Archive& archive) {
    last_.visit(archive);
    archive(made_);
  }

 private:
  Keyframe last_;
  Index made_ = 0;
};

/// The recorded rows that lie along `course`, with its drift taken out. `runs` is the number of the last run.
template <typename Model>
std::unique_ptr<Residuals> recorded_table(const std::vector<typename SeriesTable<Model>::Entry>& entries, BodyView view,
                                          Index runs, const Course& course, const Parameters& parameters,
                                          const Problem& problem) {
  using Table = SeriesTable<Model>;
  const auto rows = static_cast<Index>(entries.size());
  int levels = 1;
  while (levels < Model::kRefinedLevels && 2 * Table::lead(levels + 1) <= rows) ++levels;
  auto table =
      std::make_unique<Table>(rows, levels, view, std::make_shared<Noise>(problem.options->robust, true), problem);
  bool skipped = false;
  for (auto entry : entries) {
    Link& link = entry.link;
    const Index later_runs = runs - link.run;
    view.restate(link, -course.drift(later_runs, link.time));
    link.joined = link.joined && !skipped;
    skipped = later_runs > course.later_runs || (later_runs == course.later_runs && link.time < course.first_time) ||
              std::abs(link.offset - view.sign() * parameters.offset) > problem.layout.at(kOffset).reach;
    if (!skipped) table->append(entry);
  }
  if (table->end() < kFewestRows) return nullptr;
  return table;
}

/// Presents a model of a series to the core.
template <typename Model>
class SeriesPair final : public Measurements {
 public:
  using Table = SeriesTable<Model>;

  SeriesPair(const PairSetup& setup, Side body)
      : Measurements(setup, body, Model::kHasRotation ? Speed::turning : Speed::travelling),
        view_(body),
        noise_(std::make_shared<Noise>(options_.robust, true)),
        recent_(setup.recent_rows, levels(), view_, noise_, problem_),
        kept_(options_.queue_size * (Table::lead(levels()) + options_.window_size), levels(), view_, noise_, problem_) {
    pairing_.set_spacing(series_spacing(options_));
  }

  void add_row(Keyframe& keyframe) override {
    // An IMU that was switched off has new biases.
    const double silence = keyframe.time - rows_.last().time;
    if (recent_.end() > 0 && !keyframe.joined && (silence > kSwitchedOffSeconds || silence < 0.0)) ++runs_;
    auto entry =
        rows_.next(keyframe, pairing_.other_track(), pairing_.keyframer().sensor_cursor(), view_, problem_.layout);
    entry.link.joined = entry.link.joined && !std::exchange(cut_next_, false);
    entry.link.run = runs_;
    recent_.append(entry);
    if (recording_) recording_->push_back(entry);
  }
  Residuals& recent() override { return recent_; }
  void cut(Index row) override {
    if (row < recent_.end()) recent_[row].link.joined = false;
    cut_next_ = cut_next_ || row == recent_.end();
  }
  [[nodiscard]] Index runs() const override { return runs_; }

  [[nodiscard]] Index lead() const override { return Table::lead(levels()); }
  void keep(Rows recent, Index destination) override {
    kept_.set_end(std::max(kept_.end(), destination + recent.size()));
    for (Index i = -lead(); i < recent.size(); ++i) {
      const Index row = recent.begin + i;
      Link& link = (kept_[destination + i] = recent_[std::max(row, recent_.oldest())]).link;
      link.joined = link.joined && i > -lead() && row > recent_.oldest();
      link.counts = i >= 0;
    }
  }
  void drop(Rows kept) override {
    for (Index row = kept.begin; row < kept.end; ++row) kept_[row].link.counts = false;
  }
  Residuals& kept() override { return kept_; }

  void restart() override { *noise_ = Noise(options_.robust, true); }
  void restate(Rows rows, const Vector& shift) override {
    for (Index row = std::max(recent_.oldest(), rows.begin - lead()); row < rows.end; ++row)
      view_.restate(recent_[row].link, shift);
  }

  bool record() override { return recording_.emplace().empty(); }
  [[nodiscard]] bool recording_is_full() const override {
    return recording_ && !recording_->empty() && part_end() < static_cast<Index>(recording_->size());
  }
  Recording take_recording() override {
    if (recording_->empty()) return {};
    const auto end = recording_->begin() + part_end();
    std::vector<typename Table::Entry> entries(recording_->begin(), end);
    recording_->erase(recording_->begin(), end);
    return [entries = std::move(entries), view = view_, runs = runs_](
               const Course& course, const Parameters& parameters, const Problem& problem) {
      return recorded_table<Model>(entries, view, runs, course, parameters, problem);
    };
  }

  [[nodiscard]] KeyframeTrace trace(const Parameters& parameters) const override {
    const Link& link = recent_[recent_.end() - 1].link;
    const Parameters of_model = view_.convert(parameters);
    // The other sensor has no path of its own to show.
    const Pose T_world_body = to_pose(rows_.last().reference.pose);
    KeyframeTrace trace{link.time, T_world_body, T_world_body, !link.joined};
    recent_.walk({recent_.end() - 1, recent_.end()}, of_model, 0, 0, false, [&](int, double, const auto& terms) {
      const auto& [higher, first] = terms.halves;
      if (higher.exists) trace.residual_m = higher.residual().norm();
      if (Model::kHasRotation) trace.residual_deg = first.residual().norm() / kDegree;
    });
    return trace;
  }
  void warn(const Outcome& outcome, const FindingsAbout& tell) const override {
    Model::warn(recent_, outcome, view_, tell);
  }

  void visit(Archive& archive) override {
    archive.block("noise", [&](Archive& block) { noise_->visit(block); });
    archive.block("segments", [&](Archive& block) { kept_.visit(block); });
    archive.require(kept_.begin() == 0);
  }
  void visit_buffers(Archive& archive) override {
    rows_.visit(archive);
    recent_.visit(archive);
    archive(runs_, cut_next_);
  }

 private:
  [[nodiscard]] int levels() const { return options_.robust ? Model::kOnlineLevels : 1; }
  /// A part lies within one run, and is short enough for biases to stay as they are: a quarter of an hour.
  [[nodiscard]] Index part_end() const {
    constexpr Index kPartRows = 4096;
    const auto first = recording_->begin();
    const auto last = first + std::min(kPartRows, static_cast<Index>(recording_->size()));
    return std::partition_point(first, last, [&](const auto& entry) { return entry.link.run == first->link.run; }) -
           first;
  }
  BodyView view_;
  SeriesRows<Model> rows_;
  std::shared_ptr<Noise> noise_;
  Table recent_;
  Table kept_;
  Index runs_ = 0;
  bool cut_next_ = false;
  std::optional<std::deque<typename Table::Entry>> recording_;
};

template <typename Model>
CoarseFit fit_series_coarsely(BodyView view, const Track& reference, const Track& sensor, double offset,
                              const Problem& problem) {
  constexpr Index kMaxRows = 600;

  const Track& body = view.inverted() ? sensor : reference;
  const Track& other = view.inverted() ? reference : sensor;
  Keyframer keyframer;
  keyframer.set_spacing(series_spacing(*problem.options));
  keyframer.set_offset(view.sign() * offset);
  SeriesTable<Model> table(kMaxRows, Model::kClearestLevel + 1, view, std::make_shared<Noise>(true, true), problem);
  SeriesRows<Model> rows;
  Keyframe keyframe;
  for (Keyframer::Step step;
       table.end() < kMaxRows && (step = keyframer.step(body, other, keyframe)) != Keyframer::Step::waiting;) {
    if (step == Keyframer::Step::passed) continue;
    table.append(rows.next(keyframe, other, keyframer.sensor_cursor(), view, problem.layout));
  }
  if (table.end() < kFewestRows) return {};
  Problem paired = problem;
  paired.anchor.offset = offset;
  const Rows all{0, table.end()};
  const Fit fitted = fit(table, all, paired, paired.anchor, {true, true, kFewIterations});
  // Accelerations are seldom clear enough to be counted, so all the terms are weighed, by their size.
  Eigen::Array2d residuals = Eigen::Array2d::Constant(1e-9);
  Eigen::Array2d sizes = residuals;
  const int level = table.clearest(all.size());
  table.walk(all, view.convert(fitted.parameters), level, level, false, [&](int, double, const auto& terms) {
    for (int half = 0; half < 2; ++half) {
      const auto& term = terms.halves[half];
      const double size = term.exists ? std::max(term.body.norm(), term.other.norm()) : 0.0;
      if (size > 0.0) residuals[half] += std::min(term.residual().norm(), size), sizes[half] += size;
    }
  });
  constexpr double kGoodForceMisfit = 0.2;  // A flipped axis leaves more.
  const bool feels = Model::kHasRotation && problem.layout.is_free(kTranslation);
  const bool turns_alike = std::abs(fitted.parameters.further[0]) < kClearSigmas * kUnequalTurns;  // Log turn scale.
  // On a floor a wrong gyro fits nearly as closely, but needs the body's turns and scale to err in opposite ways.
  const double needed = table.gain_doubt(fitted.parameters);
  const double noise = std::max(fitted.assessment.solved_covariance(kScale, kScale) - needed * needed, 0.0);
  const bool opposite = view.sign() * std::log(fitted.parameters.scale) * fitted.parameters.further[0] < 0.0;
  const double doubt =
      opposite ? needed / (kClearSigmas * std::sqrt(std::max(noise, kUnequalTurns * kUnequalTurns))) : 0.0;
  return {true,
          fitted.agreement,
          (residuals / sizes + 1e-3).prod() * (1.0 + doubt * doubt),
          fitted.assessment.reported.T_reference_sensor,
          fitted.agreement.healthy() && (!feels || (turns_alike && residuals[0] < kGoodForceMisfit * sizes[0])),
          fitted.parameters.scale,
          fitted.parameters.offset,
          fitted.assessment.solved_covariance(kOffset, kOffset)};
}

template <typename Model>
Kind series_kind(const char* name, Layout layout, SensorKind compared_by, Side body) {
  layout.metric_translation = true;
  return {name, layout, compared_by,
          [body](const PairSetup& setup) { return std::make_unique<SeriesPair<Model>>(setup, body); },
          [body](const auto&... arguments) { return fit_series_coarsely<Model>(BodyView(body), arguments...); }};
}

}  // namespace fastcal
