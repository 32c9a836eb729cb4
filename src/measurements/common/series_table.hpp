#pragma once

#include <functional>
#include <memory>
#include <numeric>

#include "geometry/hot.hpp"
#include "measurements/common/noise.hpp"
#include "measurements/common/outer_products.hpp"
#include "measurements/common/series.hpp"

namespace fastcal {

/// The newest rows of a series, as residuals. Rows are indexed from the first ever added.
template <typename Model>
class SeriesTable final : public Residuals {
 public:
  using Row = typename Model::Row;
  using ModelTerms = Terms<Model::kParameters>;
  struct Entry {
    Link link;
    Row row;
    void visit(Archive& archive) {
      link.visit(archive);
      archive.numbers(reinterpret_cast<double*>(&row), sizeof row / sizeof(double));
    }
  };

  /// `problem` must outlive it. Several tables may share one `noise`. It holds `rows`, and what they reach back to.
  SeriesTable(Index rows, int levels, BodyView view, std::shared_ptr<Noise> noise, const Problem& problem)
      : levels_(levels),
        rows_(std::max<Index>(rows, 1)),
        entries_(static_cast<std::size_t>(rows_ + lead(levels))),
        nodes_(static_cast<std::size_t>(2 * span_of(levels))),
        view_(view),
        noise_(std::move(noise)),
        problem_(problem) {}

  /// How many rows before a row its residuals need.
  static Index lead(int levels) { return Model::kReach * span_of(levels - 1); }
  [[nodiscard]] int levels() const override { return levels_; }
  [[nodiscard]] Index oldest() const { return std::max<Index>(0, end_ - static_cast<Index>(entries_.size())); }
  Entry& operator[](Index row) { return entries_[static_cast<std::size_t>(row) % entries_.size()]; }
  const Entry& operator[](Index row) const { return entries_[static_cast<std::size_t>(row) % entries_.size()]; }
  [[nodiscard]] int clearest(Index rows) const {
    return clearest_level(std::min(Model::kClearestLevel, levels_ - 1), rows, Model::kReach);
  }
  void append(const Entry& entry) { (*this)[end_++] = entry; }
  void set_end(Index end) { end_ = end; }

  [[nodiscard]] Index begin() const override { return std::max<Index>(0, end_ - rows_); }
  [[nodiscard]] Index end() const override { return end_; }
  [[nodiscard]] double time(Index row) const override { return (*this)[row].link.time; }

  /// Calls `use(level, stride, terms)` for those of levels `lowest` to `highest` that end in `rows`.
  template <typename Use>
  void walk(Rows rows, const Parameters& of_model, int lowest, int highest, bool jacobians, const Use& use) const {
    walk_terms(rows, of_model, lowest, highest, jacobians, std::cref(use));  // Compiled once, and allocates nothing.
  }

  [[nodiscard]] NormalEquations linearise(Rows rows, const Parameters& parameters) const override {
    constexpr int N = Model::kParameters;
    constexpr double kClearChiSquared = 5.0;
    // The noise in the motion is taken out here but for this share, which stays as a margin. Accelerations stand far
    // less clear of noise than the displacements of two odometries do.
    constexpr double kDoubtedShare = 0.2;
    OuterProducts<N> sums;
    NormalEquations equations(parameters.size());
    Matrix& noise = equations.noise;
    const Parameters of_model = view_.convert(parameters);
    const Vector3& t = of_model.T_reference_sensor.translation;
    const std::array<Actions, 2> actions = Model::actions(of_model, problem_.layout);
    const std::array<Matrix3, 3> none{Matrix3::Zero(), Matrix3::Zero(), Matrix3::Zero()};
    std::array unsaid{none, none};
    std::array noisy{none, none};
    walk(rows, of_model, 0, levels_ - 1, true, [&](int level, double stride, ModelTerms& terms) {
      if (level == Model::kClearestLevel) add_gravity(terms, sums);
      for (std::size_t half = 0; half < 2; ++half) {
        Term<N>& term = terms.halves[half];
        const KernelWeights& weights = noise_->weights()[level][half];
        if (!term.exists || weights.multiplier == 0.0) continue;
        const Vector3 r = term.residual();
        const Vector3 precision = precision_of(weights, terms, half);
        const Vector3 w =
            stride * weights.multiplier / (1.0 + weights.robustness * precision.dot(r.cwiseAbs2())) * precision;
        // Some parameters act on the motion itself, less the lever arm's part. Either side may have added noise to
        // that, so it is taken as what both show, and counts as far as it stands clear of the noise.
        const Vector3 lever = term.jacobian.template middleCols<3>(kTranslation) * t;
        const Eigen::Array3d both = shown_by_both(term.body - lever, term.other - lever);
        const Eigen::Array3d chi_squared = precision.array() * both.square();
        const Eigen::Array3d say = chi_squared / (chi_squared + kClearChiSquared);
        const Vector3 motion = say * both;
        term.jacobian.col(actions[half].list[0].parameter) = -motion;
        for (std::size_t i = 1; i < actions[half].count; ++i) {
          const auto& [parameter, generator, on_other] = actions[half].list[i];
          term.jacobian.col(parameter) += generator * (motion + lever - (on_other ? term.other_taken : term.body));
        }
        sums.add(term.jacobian, w, r);
        equations.amount += 0.25 * w.dot(r.cwiseAbs2());
        // The gradient changes with them by `say`, not by its square.
        const Vector3 rest = both * (say * (1.0 - say)).sqrt();
        for (int axis = 0; axis < 3; ++axis) unsaid[half][axis] += w[axis] * rest * rest.transpose();
        if (!problem_.options->witness) continue;
        const Vector3 variance = say * chi_squared.min(1.0) / precision.array();
        for (int axis = 0; axis < 3; ++axis) noisy[half][axis].diagonal() += w[axis] * variance;
        const int gain = actions[half].list[0].parameter;
        noise(gain, gain) += kDoubtedShare * w.dot((say * r.array().square() - variance.array()).max(0.0).matrix());
        noise(kOffset, kOffset) += w.dot(term.offset_noise.cwiseAbs2());
        if (term.translation_noise.isZero(0.0)) continue;
        const Matrix3 weighted = w.asDiagonal() * term.translation_noise;
        noise.block<3, 3>(kTranslation, kTranslation) += term.translation_noise.transpose().lazyProduct(weighted);
      }
    });
    equations.information = sums.information();
    equations.gradient = sums.gradient();
    for (std::size_t half = 0; half < 2; ++half) {
      for (int axis = 0; axis < 3; ++axis) {
        unsaid[half][axis] -= (1.0 - kDoubtedShare) * noisy[half][axis];
        noisy[half][axis] *= kDoubtedShare;
      }
      actions[half].add_information(unsaid[half], equations.information);
      actions[half].add_information(noisy[half], noise);
    }
    const double slope = noise_->robust() ? Noise::kCauchySlope : 1.0;
    equations.information *= slope;
    noise *= slope;
    view_.to_rig(equations, parameters);
    return equations;
  }

  /// Turning shows both the lever arm and the rotation, across its axis.
  [[nodiscard]] Excitation excitation(Index row) const override {
    const Link& link = (*this)[row].link;
    const Matrix3 across = (link.joined ? -1.0 : 0.0) * skew(link.body_turn) * skew(link.body_turn);
    Excitation information = Excitation::Zero();
    information.topLeftCorner<3, 3>() = across / std::pow(Noise::kNominalSigmaM, 2);
    information.bottomRightCorner<3, 3>() = across / std::pow(Noise::kNominalSigmaRad, 2);
    return information;
  }

  [[nodiscard]] double cost(Rows rows, const Parameters& parameters, bool short_only) const override {
    double sum = 0.0;
    const int highest = std::min(short_only ? kShortLevels : kMaxLevels, levels_) - 1;
    walk(rows, view_.convert(parameters), 0, highest, false, [&](int level, double stride, const ModelTerms& terms) {
      for (std::size_t half = 0; half < 2; ++half) {
        if (!terms.halves[half].exists) continue;
        const KernelWeights& weights = noise_->weights()[level][half];
        const double chi_squared = precision_of(weights, terms, half).dot(terms.halves[half].residual().cwiseAbs2());
        sum += stride * robust_cost(weights, chi_squared);
      }
    });
    return sum;
  }

  [[nodiscard]] Agreement agreement(Rows rows, const Parameters& parameters) const override {
    Agreement agreement;
    const Parameters of_model = view_.convert(parameters);
    const int level = clearest(rows.end - rows.earliest);
    walk(rows, of_model, level, level, false,
         [&](int /*level*/, double /*stride*/, const ModelTerms& terms) { Model::judge(terms, agreement); });
    if (noise_->robust()) agreement.persistence = persistence(rows, of_model);
    return agreement;
  }

  /// Differences cancel slow errors, so that only the sizes of the residuals show a sensor to have them.
  [[nodiscard]] Systematic systematic(const Parameters& parameters, const Agreement& agreement) const override {
    // On the public recordings, the lever arm errs by this share of the turns' radius, and the rotation by this.
    constexpr double kPersistentShare = 0.004;
    constexpr double kHiddenTurnRad = 0.15 * kDegree;
    const Persistence& persistence = agreement.persistence;
    Systematic systematic{persistence.probability()};
    systematic.covariance.diagonal() << Vector3::Constant(kPersistentShare * persistence.turning_radius()),
        Vector3::Constant(kHiddenTurnRad);
    systematic.covariance = persistence.size_probability() * systematic.covariance.cwiseAbs2();
    const double doubt = gain_doubt(parameters);
    const Vector3 lever = doubt * parameters.T_reference_sensor.translation;
    systematic.covariance.topLeftCorner<3, 3>() += lever * lever.transpose();
    systematic.scale_variance = doubt * doubt;
    return systematic;
  }
  /// By what share a gyro may be off as a whole. Unequal turns are charged to the body, but such a gyro also bends the
  /// centripetal force, which the scale and the lever arm take up. So it cannot be off by more than the scale is, nor
  /// by more than the turns are. Those say nothing if the gyro's gain was taken from them, and they are wheels'.
  [[nodiscard]] double gain_doubt(const Parameters& parameters) const {
    if (!Model::kHasRotation) return 0.0;
    const double of_scale = std::abs(std::log(parameters.scale));
    const bool circular = problem_.gain_from_poses && end_ > 1 && (*this)[end_ - 1].link.is_planar();
    return std::min(of_scale, circular ? std::log(kMaxTurnScale) : std::abs(parameters.further[0]));
  }

  [[nodiscard]] Eigen::Vector2d step_sigma() const override {
    return {problem_.layout.is_free(kTranslation) ? noise_->step_sigma()[0] : 0.0,
            Model::kHasRotation ? noise_->step_sigma()[1] : 0.0};
  }
  void describe(const Assessment& assessment, Estimate& estimate) const override {
    Model::describe(assessment, problem_.layout, view_, estimate);
  }
  [[nodiscard]] Parameters start(Rows rows, const Parameters& current, const Problem& problem) const override {
    rows.begin = std::max(rows.begin, begin());
    Parameters found = view_.convert(Model::start(*this, rows, view_.convert(current), problem.layout));
    if (view_.inverted() && Model::kHasRotation)
      found.T_reference_sensor.translation = current.T_reference_sensor.translation;
    return found;
  }
  void learn_noise(Rows rows, const Parameters& parameters, int level, double gain) override {
    SampledResiduals sample;
    Index seen = 0;
    double rows_seen = 0.0;
    walk(rows, view_.convert(parameters), level, level, false,
         [&](int /*level*/, double stride, const ModelTerms& terms) {
           const auto& [higher, first] = terms.halves;
           if (!first.exists || (!higher.exists && problem_.layout.is_free(kTranslation))) return;
           rows_seen += stride;
           const Index every =
               static_cast<Index>(static_cast<double>(rows.size()) / stride) / SampledResiduals::kCapacity + 1;
           if (seen++ % every != 0 || static_cast<Index>(sample.count) == SampledResiduals::kCapacity) return;
           sample.add(higher.exists ? for_noise(higher) : Vector3::Zero(), for_noise(first), terms.distance_squared,
                      terms.turn_squared);
         });
    noise_->learn(level, sample, rows_seen / static_cast<double>(span_of(level)), gain);
  }
  [[nodiscard]] Vector3 rotation_step(Index row, const Parameters& parameters) const override {
    const Vector3 step = Model::excess_turn((*this)[row].link, (*this)[row].row, view_.convert(parameters));
    return view_.inverted() ? Vector3(parameters.T_reference_sensor.rotation * -step) : step;
  }

  void visit(Archive& archive) {
    archive(end_);
    for (Index row = oldest(); row < end_; ++row) (*this)[row].visit(archive);
  }

 private:
  FASTCAL_HOT void walk_terms(Rows rows, const Parameters& of_model, int lowest, int highest, bool jacobians,
                              const std::function<void(int, double, ModelTerms&)>& use) const {
    constexpr Index kOverlap = 4;  // More residuals to a span would add little.
    const typename Model::Walk walker(of_model, problem_.layout, jacobians);
    const auto node = [&](Index row) -> auto& { return nodes_[static_cast<std::size_t>(row) & (nodes_.size() - 1)]; };
    const Index first = std::max({rows.begin - lead(highest + 1), rows.earliest, oldest()});
    Index piece = first;
    ModelTerms terms;
    for (Index row = first; row < std::min(rows.end, end_); ++row) {
      const Entry& entry = (*this)[row];
      if (!entry.link.joined) piece = row;
      walker.step(row > piece ? &node(row - 1) : nullptr, entry.link, entry.row, node(row));
      if (row < rows.begin || !entry.link.counts) continue;
      std::array<const typename Model::Node*, Model::kReach + 1> points{&node(row)};
      const auto reach_back = [&](Index span) {
        for (std::size_t i = 1; i < points.size(); ++i) {
          const Index earlier = row - static_cast<Index>(i) * span;
          points[i] = earlier >= piece ? &node(earlier) : nullptr;
        }
      };
      for (int level = highest; level >= lowest; --level) {
        const Index stride = std::max<Index>(1, span_of(level) / kOverlap);
        if (row - span_of(level) < piece || entry.link.number % stride != 0) continue;
        reach_back(span_of(level));
        walker.terms(points, level, terms);
        use(level, static_cast<double>(stride), terms);
      }
    }
  }

  static void add_gravity(const ModelTerms& terms, OuterProducts<Model::kParameters>& sums) {
    constexpr double kGravitySigma = 0.015;  // Of each of the overlapping terms: 0.5% of each stretch that they cover.
    if (std::isnan(terms.gravity_excess)) return;
    const double weight = 1.0 / (kGravitySigma * kGravitySigma + std::pow(terms.gravity_excess, 2) / Noise::kCauchy);
    sums.add(Vector3::UnitX() * terms.gravity_jacobian, weight * Vector3::UnitX(),
             Vector3::Constant(terms.gravity_excess));
  }
  /// A sensor with no rotation has no axes, so its noise is taken to be isotropic.
  static Vector3 for_noise(const Term<Model::kParameters>& term) {
    return Model::kHasRotation ? term.residual() : Vector3::Constant(term.residual().norm());
  }
  static Vector3 precision_of(const KernelWeights& weights, const ModelTerms& terms, std::size_t half) {
    return Vector3(weights.precision.data()) *
           (1.0 / std::max(1.0 + weights.per_distance * terms.distance_squared + weights.per_turn * terms.turn_squared,
                           weights.per_stated * terms.halves[half].stated_variance));
  }

  /// Of the first differences, end to end.
  [[nodiscard]] Persistence persistence(Rows rows, const Parameters& of_model) const {
    constexpr auto kEarlier = static_cast<std::size_t>(Persistence::kLags);
    const KernelWeights& weights = noise_->weights()[0][1];
    Persistence sums;
    // The newest is last. Those just before it share poses with it, whose jitter would count against the correlation.
    std::array<Vector3, kEarlier + 3> residuals;
    residuals.fill(Vector3::Zero());
    auto sizes = residuals;
    std::size_t seen = 0;
    rows.begin -= static_cast<Index>(residuals.size()) - 1;
    walk(rows, of_model, 0, 0, false, [&](int /*level*/, double /*stride*/, const ModelTerms& terms) {
      if (!terms.halves[1].exists) return;
      const Vector3 normalised = precision_of(weights, terms, 1).cwiseSqrt().cwiseProduct(terms.halves[1].residual());
      std::rotate(residuals.begin(), residuals.begin() + 1, residuals.end());
      residuals.back() = normalised / std::sqrt(1.0 + normalised.squaredNorm() / Noise::kCauchy);
      std::rotate(sizes.begin(), sizes.begin() + 1, sizes.end());
      // Isotropic noise is learned from the whole length of a residual.
      const Eigen::Array3d squares = (Model::kHasRotation ? 1.0 : 3.0) * normalised.cwiseAbs2();
      sizes.back() = squares / (1.0 + squares);
      if (++seen < residuals.size()) return;
      const auto product = [](const auto& series) {
        const Vector3 earlier = std::accumulate(series.begin(), series.begin() + kEarlier, Vector3(Vector3::Zero()));
        return series.back().dot(earlier) / Persistence::kLags;
      };
      sums.add({product(residuals), residuals.back().squaredNorm(), 1.0});
      sums.sizes += sizes.back();
      sums.size_products += product(sizes);
      sums.size_squares += sizes.back().squaredNorm();
      sums.travel_by_turn += std::sqrt(terms.distance_squared * terms.turn_squared);
      sums.squared_turn += terms.turn_squared;
    });
    return sums;
  }

  int levels_;
  Index rows_;
  Index end_ = 0;
  std::vector<Entry> entries_;
  mutable std::vector<typename Model::Node> nodes_;  ///< The newest of a walk.
  BodyView view_;
  std::shared_ptr<Noise> noise_;
  const Problem& problem_;
};

}  // namespace fastcal
