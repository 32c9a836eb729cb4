// The estimator on normal equations alone, with no sensor behind them.

#include <Eigen/Cholesky>

#include "core/support.hpp"
#include "estimation/assessment.hpp"
#include "estimation/memory.hpp"
#include "sim/random.hpp"

namespace fastcal::test {
namespace {

const Options kDefaultOptions;

Vector numbers(std::initializer_list<double> values) {
  return Eigen::VectorXd::Map(values.begin(), static_cast<Eigen::Index>(values.size()));
}

Vector normal_vector(sim::Random& random, Eigen::Index size) {
  Vector vector(size);
  for (double& value : vector) value = random.normal();
  return vector;
}

/// Dense and positive, with a sigma of about `sigma` in every direction.
Matrix dense_information(sim::Random& random, Eigen::Index size, double sigma) {
  Matrix information = Matrix::Identity(size, size);
  for (int i = 0; i < size; ++i) {
    const Vector row = 0.3 * normal_vector(random, size);
    information += row.lazyProduct(row.transpose());
  }
  return information / (sigma * sigma);
}

/// Equations that are solved by `step`.
NormalEquations solved_by(const Matrix& information, const Vector& step) {
  NormalEquations equations(step.size());
  equations.information = information;
  equations.gradient = -product(information, step);
  equations.amount = 1e4;
  return equations;
}

Assessment assessed(const NormalEquations& equations, const Problem& problem) {
  const Solution solution = solve(equations, problem.anchor, problem);
  return assess(equations, ScoreCovariance(equations.size()), solution, problem.anchor.plus(solution.step), problem);
}

TEST(Solve, IsTheInverseWhenEveryDirectionShowsForAnyLayout) {
  sim::Random random(1, 0);
  for (const int further : {0, 3, kMaxParameters - kCommonSize}) {
    Layout layout;
    if (further > 0) layout.add({"bias", further});
    const Problem problem(kDefaultOptions, {}, layout);
    const Matrix information = dense_information(random, layout.size(), 0.01);
    const Vector step = 0.02 * normal_vector(random, layout.size());
    const Solution solution = solve(solved_by(information, step), problem.anchor, problem);
    EXPECT_LT((solution.step - step).norm(), 1e-12);
    EXPECT_TRUE(product(solution.gain, information).isIdentity(1e-10));
    EXPECT_TRUE(solution.unknown.isZero());
    EXPECT_LT((information.llt().solve(product(information, step)) - step).norm(), 1e-12);
  }
}

TEST(Solve, ReturnsAnUnseenDirectionToTheAnchorAndKeepsItOutOfTheRest) {
  const Vector unseen = numbers({0.6, 0, 0.8, 0, 0, 0, 0, 0});
  const Matrix seen = Matrix::Identity(8, 8) - unseen.lazyProduct(unseen.transpose());
  const Vector step = product(seen, numbers({0.01, 0.02, 0.03, 0.01, 0, 0, 0, 0}));
  const Problem problem(kDefaultOptions, {});
  const Parameters astray = problem.anchor.plus(0.3 * unseen);
  const Solution solution = solve(solved_by(1e6 * seen, step), astray, problem);
  EXPECT_LT((solution.step - (step - 0.3 * unseen)).norm(), 1e-9);
  EXPECT_NEAR(unseen.dot(product(solution.unknown, unseen)), 1.0, 1e-9);

  // The paper leaves it where it is.
  const Options paper = Options::paper();
  const Problem as_printed(paper, {});
  NormalEquations no_height = solved_by(1e6 * Matrix::Identity(8, 8), Vector::Zero(8));
  no_height.information(2, 2) = 0.0;
  EXPECT_TRUE(solve(no_height, astray, as_printed).step.isZero());
}

TEST(Solve, CutsInformationThatIsOnlyNoiseAndTakesNoiseOutOfTheRest) {
  NormalEquations equations = solved_by(1e4 * Matrix::Identity(8, 8), numbers({0.09, 0, 0.09, 0, 0, 0, 0, 0}));
  equations.noise(0, 0) = 1e3;
  equations.noise(2, 2) = 0.9e4;
  const Problem problem(kDefaultOptions, {});
  const Vector step = solve(equations, problem.anchor, problem).step;
  EXPECT_NEAR(step[0], 0.1, 1e-12);
  EXPECT_NEAR(step[2], 0.0, 1e-12);
}

TEST(Solve, LeavesPinnedBlocksAloneAndStaysWithinReach) {
  sim::Random random(2, 0);
  const Matrix information = dense_information(random, 8, 0.01);
  const Problem pinned(kDefaultOptions, {std::nullopt, 0.3, 2.0});
  const Vector step = solve(solved_by(information, Vector::Constant(8, 0.01)), pinned.anchor, pinned).step;
  EXPECT_TRUE(step.tail(2).isZero(0.0));
  EXPECT_GT(step.head(6).norm(), 0.01);

  const Problem free(kDefaultOptions, {});
  const Vector far = numbers({1, 0, 0, 0, 2, 0, 0, 0});
  EXPECT_LT((solve(solved_by(information, far), free.anchor, free).step - 0.25 * far).norm(), 1e-9);
}

TEST(Marginalise, LeavesTheSolutionAndCovarianceOfTheRest) {
  sim::Random random(3, 0);
  const Vector step = 0.01 * normal_vector(random, 8);
  NormalEquations equations = solved_by(dense_information(random, 8, 0.01), step);
  const Matrix root = whitener(equations.information);
  const Matrix covariance = product(Matrix(root.transpose()), root);
  equations.marginalise(kScale, HUGE_VAL);
  const Matrix rest = equations.information.topLeftCorner(7, 7);
  EXPECT_LT((rest.llt().solve(-equations.gradient.head(7)) - step.head(7)).norm(), 1e-12);
  EXPECT_TRUE(product(rest, Matrix(covariance.topLeftCorner(7, 7))).isIdentity(1e-9));
  EXPECT_TRUE(equations.information.col(kScale).isZero(0.0));
}

TEST(Forget, DropsOnlyWhatIsReplaced) {
  NormalEquations old = solved_by(1e4 * Matrix::Identity(8, 8), Vector::Constant(8, -0.01));
  ScoreCovariance scores(8);
  Matrix fresh = Matrix::Zero(8, 8);
  fresh(5, 5) = 1e6;
  forget(old, scores, fresh, 0.1, Layout());
  EXPECT_NEAR(old.information(5, 5), 0.9e4, 50.0);
  EXPECT_NEAR(old.information(0, 0), 1e4, 1e-6);
  EXPECT_NEAR(old.gradient[5] / old.information(5, 5), 0.01, 1e-12);
}

/// The mean normalised error of estimates from blocks whose scores are `excess` times as noisy as their model says.
double normalised_error_with(double excess, double age_of_a_block) {
  constexpr int kTrials = 60;
  constexpr int kBlocks = 60;
  const Problem problem(kDefaultOptions, {});
  sim::Random random(4, 0);
  const Matrix information = dense_information(random, 8, 0.01);
  const Matrix root = product(information, Matrix(whitener(information).transpose()));
  double sum = 0.0;
  for (int trial = 0; trial < kTrials; ++trial) {
    Memory memory(problem.layout);
    for (int block = 0; block < kBlocks; ++block) {
      NormalEquations fresh = solved_by(information, Vector::Zero(8));
      fresh.gradient = std::sqrt(excess) * product(root, normal_vector(random, 8));
      memory.add(fresh, 1000, age_of_a_block, 1.0);
    }
    const Solution solution = solve(memory.equations(), problem.anchor, problem);
    const Matrix covariance = uncertainty_of(memory.equations(), memory.scores(), solution, {}, 1.0).covariance;
    sum += solution.step.dot(covariance.llt().solve(solution.step)) / 8.0;
  }
  return sum / kTrials;
}

TEST(Covariance, MatchesTheScatterOfTheEstimatesEvenWhenTheNoiseModelIsWrong) {
  for (const double age : {0.0, 0.05}) {
    EXPECT_NEAR(normalised_error_with(1.0, age), 1.0, 0.25) << age;
    EXPECT_LT(normalised_error_with(9.0, age), 1.35) << age;
  }
}

TEST(Held, AreExactlyTheDirectionsKnownWorseThanTheLimits) {
  const Problem problem(kDefaultOptions, {Pose{}, 0.0, 1.0});
  const auto held_with = [&](const Vector& sigma) {
    const Matrix information = sigma.cwiseAbs2().cwiseInverse().asDiagonal();
    const Assessment assessment = assessed(solved_by(information, Vector::Constant(8, 0.01)), problem);
    const Vector6 held = Vector6::Ones() - assessment.held.projection().diagonal();
    for (int axis = 0; axis < 6; ++axis) {
      EXPECT_NEAR(assessment.reported.minus(problem.anchor)[axis], 0.01 * (1.0 - held[axis]), 1e-4);
      EXPECT_EQ(assessment.covariance(axis, axis) < 1e-12, held[axis] > 0.5);
    }
    return Eigen::VectorXi(held.array().round().cast<int>());
  };
  const auto axes = [](int x, int y, int z, int roll, int pitch, int yaw) {
    return (Eigen::VectorXi(6) << x, y, z, roll, pitch, yaw).finished();
  };
  EXPECT_EQ(held_with(numbers({0.2, 0.2, 0.2, 0.04, 0.04, 0.04, 1, 1})), axes(0, 0, 0, 0, 0, 0));
  EXPECT_EQ(held_with(numbers({0.2, 0.2, 0.2, 0.04, 0.07, 0.04, 1, 1})), axes(0, 0, 0, 0, 1, 0));
  EXPECT_EQ(held_with(numbers({0.2, 0.2, 0.4, 0.01, 0.01, 0.01, 1, 1})), axes(0, 0, 1, 0, 0, 0));
  EXPECT_EQ(held_with(numbers({0.4, 0.4, 0.4, 0.1, 0.01, 0.01, 1, 1})), axes(1, 1, 1, 1, 0, 0));
  // A height that is ten times weaker than the rest is held, unless it is still far better than a tape measure.
  EXPECT_EQ(held_with(numbers({0.002, 0.002, 0.02, 0.01, 0.01, 0.01, 1, 1})), axes(0, 0, 1, 0, 0, 0));
  EXPECT_EQ(held_with(numbers({1e-4, 1e-4, 0.001, 0.01, 0.01, 0.01, 1, 1})), axes(0, 0, 0, 0, 0, 0));
}

}  // namespace
}  // namespace fastcal::test
