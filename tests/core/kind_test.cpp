// A second kind of measurement, written against measurements/kind.hpp alone: a gyro with a bias that changes at each
// power-up, against another gyro. It gets the whole online algorithm with no change to the core.

#include "core/support.hpp"
#include "online/paper_algorithm.hpp"
#include "online/tracker.hpp"
#include "sim/random.hpp"

namespace fastcal::test {
namespace {

constexpr int kBias = kCommonSize;
constexpr double kRateSigma = 0.01;

/// r = a − R (b − bias)
struct RateTable final : Residuals {
  struct Row {
    double time = 0.0;
    Vector3 reference = Vector3::Zero();
    Vector3 sensor = Vector3::Zero();
    bool counts = false;
  };
  std::vector<Row> rows;

  template <typename Use>
  void for_each(Rows range, const Parameters& parameters, const Use& use) const {
    for (Index i = range.begin; i < range.end; ++i) {
      const Row& row = rows[static_cast<std::size_t>(i)];
      if (row.counts)
        use(row.reference, parameters.T_reference_sensor.rotation * (row.sensor - parameters.block<3>(kBias)));
    }
  }
  [[nodiscard]] Index begin() const override { return 0; }
  [[nodiscard]] Index end() const override { return static_cast<Index>(rows.size()); }
  [[nodiscard]] double time(Index row) const override { return rows[static_cast<std::size_t>(row)].time; }
  [[nodiscard]] Eigen::Vector2d step_sigma() const override { return {0.0, kRateSigma}; }
  [[nodiscard]] Agreement agreement(Rows /*rows*/, const Parameters& /*parameters*/) const override { return {}; }
  [[nodiscard]] Excitation excitation(Index row) const override {
    const Matrix3 J = skew(rows[static_cast<std::size_t>(row)].reference) / kRateSigma;
    Excitation information = Excitation::Identity();
    information.bottomRightCorner<3, 3>() = J.transpose() * J;
    return information;
  }
  [[nodiscard]] double cost(Rows range, const Parameters& parameters, bool /*short_only*/) const override {
    double sum = 0.0;
    for_each(range, parameters, [&](const Vector3& a, const Vector3& b) { sum += (a - b).squaredNorm(); });
    return 0.5 * sum / (kRateSigma * kRateSigma);
  }
  [[nodiscard]] NormalEquations linearise(Rows range, const Parameters& parameters) const override {
    NormalEquations equations(parameters.size());
    for_each(range, parameters, [&](const Vector3& a, const Vector3& b) {
      Eigen::Matrix<double, 3, kBias + 3> J = Eigen::Matrix<double, 3, kBias + 3>::Zero();
      J.middleCols<3>(kRotation) = skew(b) / kRateSigma;
      J.middleCols<3>(kBias) = parameters.T_reference_sensor.rotation.toRotationMatrix() / kRateSigma;
      equations.information += J.transpose().lazyProduct(J);
      equations.gradient += J.transpose().lazyProduct(Vector3((a - b) / kRateSigma));
      equations.amount += 1.0;
    });
    return equations;
  }
};

struct RatePair final : Measurements {
  RateTable recent_rows;
  RateTable kept_rows;

  using Measurements::Measurements;
  void add_row(Keyframe& keyframe) override {
    recent_rows.rows.push_back(
        {keyframe.time, keyframe.reference.pose.head<3>(), keyframe.sensor.pose.head<3>(), true});
  }
  Residuals& recent() override { return recent_rows; }
  Residuals& kept() override { return kept_rows; }
  void keep(Rows rows, Index destination) override {
    kept_rows.rows.resize(static_cast<std::size_t>(std::max(kept_rows.end(), destination + rows.size())));
    std::copy_n(recent_rows.rows.begin() + rows.begin, rows.size(), kept_rows.rows.begin() + destination);
  }
  void drop(Rows rows) override { std::fill_n(kept_rows.rows.begin() + rows.begin, rows.size(), RateTable::Row{}); }
  [[nodiscard]] Index runs() const override { return pairing_.stream(Side::sensor).counts().gaps; }
};

Kind rate_kind() {
  Layout layout;
  layout.at(kOffset).pinned = layout.at(kScale).pinned = true;
  layout.add({"gyro bias", 3, 0.1, Lifetime::run});
  return {"rate pair", layout, SensorKind::gyro,
          [](const PairSetup& setup) -> std::unique_ptr<Measurements> { return std::make_unique<RatePair>(setup); }};
}

template <typename Algorithm>
struct TwoGyros {
  Options options;
  Kind kind = rate_kind();
  // The rates travel as positions, through streams that screen nothing.
  Stream reference{Options::paper(), nullptr};
  Stream sensor{Options::paper(), nullptr};
  double time = 0.0;
  Algorithm driver{{"gyro", options, {}, kind, reference, sensor}};
  Pose truth{Vector3::Zero(), from_roll_pitch_yaw({0.3, -0.2, 0.4})};
  Vector3 bias{0.02, -0.01, 0.03};
  sim::Random random{1, 0};

  explicit TwoGyros(Options rig = {}) : options(std::move(rig)) {}
  const Estimate& turn(double seconds) {
    const auto send = [&](Stream& stream, Side side, const Vector3& rate) {
      if (stream.add({to_stamp(time), to_coordinates({rate, Quaternion::Identity()})}))
        driver.measurements().pairing().receive(side);
    };
    for (const double end = time + seconds; time < end; time += 0.1) {
      const Vector3 rate = random.normal3();
      send(reference, Side::reference, rate);
      send(sensor, Side::sensor, truth.rotation.conjugate() * rate + bias + kRateSigma * random.normal3());
      while (driver.advance() != Driver::Event::waiting) continue;
    }
    return driver.estimate();
  }
  [[nodiscard]] double bias_error() const { return (driver.parameters().template block<3>(kBias) - bias).norm(); }
};

TEST(Kind, ANewOneIsEstimatedHeldAndWatchedLikeThePosePair) {
  TwoGyros<Tracker> gyros;
  const Estimate& estimate = gyros.turn(60.0);
  EXPECT_EQ(estimate.status, Status::converged);
  ASSERT_EQ(estimate.held.size(), 3U);
  for (const Vector6& held : estimate.held) EXPECT_TRUE(held.tail<3>().isZero());
  EXPECT_LT(Miss(estimate, gyros.truth).degrees, 0.08);
  EXPECT_LT(gyros.bias_error(), 0.002);

  gyros.truth = moved(gyros.truth, six(0, 0, 0, 0, 3, 0));
  gyros.turn(40.0);
  ASSERT_EQ(estimate.changes.size(), 1U);
  EXPECT_NEAR(estimate.changes[0].time, 60.0, 1.0);
  EXPECT_LT(Miss(estimate, gyros.truth).degrees, 0.1);
}

TEST(Kind, ABlockThatLastsOneRunIsDrawnAfreshAndTheMountIsKept) {
  TwoGyros<Tracker> gyros;
  const double variance = gyros.turn(120.0).covariance.trace();
  gyros.bias = -gyros.bias;
  gyros.sensor.add_gap();
  const Estimate& estimate = gyros.turn(12.0);
  EXPECT_LT(gyros.bias_error(), 0.005);
  EXPECT_TRUE(estimate.changes.empty());
  EXPECT_LT(estimate.covariance.trace(), 4.0 * variance);
}

TEST(Kind, AnOutcomeKeepsItsNormalEquations) {
  TwoGyros<Tracker> gyros;
  gyros.turn(60.0);
  const Outcome outcome = gyros.driver.outcome();
  // Each of 600 rates with unit variance shows a rotation about the two axes across it.
  const double expected = 600.0 * 2.0 / (kRateSigma * kRateSigma);
  EXPECT_NEAR(outcome.equations.information(kRotation, kRotation), expected, 0.2 * expected);
  EXPECT_LT(outcome.solved.T_reference_sensor.rotation.angularDistance(gyros.truth.rotation), 0.1 * kDegree);
}

TEST(Kind, ThePapersAlgorithmRunsItToo) {
  TwoGyros<PaperAlgorithm> gyros(Options::paper());
  EXPECT_LT(Miss(gyros.turn(60.0), gyros.truth).degrees, 0.2);
}

TEST(Kind, AStateOpensWhenItsLayoutHasGainedOrLostABlock) {
  TwoGyros<Tracker> before;
  const Estimate& saved = before.turn(60.0);
  Archive written;
  before.driver.visit(written);
  const auto reopen = [&](const Layout& layout) {
    const Kind kind{"rate pair", layout, SensorKind::gyro, before.kind.make};
    Tracker after({"gyro", before.options, {}, kind, before.reference, before.sensor});
    Archive archive(written.written());
    after.visit(archive);
    EXPECT_EQ(after.estimate().quaternion_xyzw, saved.quaternion_xyzw);
    EXPECT_EQ(after.estimate().covariance, saved.covariance);
    return after.parameters();
  };
  EXPECT_EQ(reopen(Layout()).size(), kCommonSize);
  Layout wider;
  const int added = wider.add({"temperature", 1});
  const int bias = wider.add({"gyro bias", 3});
  const Parameters parameters = reopen(wider);
  EXPECT_EQ(parameters.block<1>(added)[0], 0.0);
  EXPECT_EQ(Vector3(parameters.block<3>(bias)), Vector3(before.driver.parameters().block<3>(kBias)));
}

}  // namespace
}  // namespace fastcal::test
