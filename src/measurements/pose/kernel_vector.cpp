// `sum_plain`, one motion to a lane and with the Jacobians' zeros skipped. Highway includes this file once for each
// instruction set and picks among them at run time.

#include <cstring>

#include "measurements/pose/kernel.hpp"

// Every aarch64 processor has NEON, but Highway 1.0.3 would choose it only with AES, which a Raspberry Pi 4 lacks.
#if defined(__aarch64__) && !defined(HWY_COMPILE_ONLY_STATIC)
#define HWY_COMPILE_ONLY_STATIC
#endif

// Scalable vectors cannot be kept in arrays, and the remaining sets add build time but no speed.
#define HWY_DISABLED_TARGETS (HWY_SVE | HWY_SVE2 | HWY_SVE_256 | HWY_SVE2_128 | HWY_RVV | HWY_SSSE3 | HWY_AVX3_DL)
// The fallback is one lane, not emulated vectors, which take forty times as long to compile under the sanitizers.
#define HWY_BROKEN_EMU128 1
#undef HWY_TARGET_INCLUDE
#define HWY_TARGET_INCLUDE "measurements/pose/kernel_vector.cpp"
#include <hwy/foreach_target.h>
#include <hwy/highway.h>

HWY_BEFORE_NAMESPACE();
namespace fastcal::HWY_NAMESPACE {
namespace hn = hwy::HWY_NAMESPACE;

using Tag = hn::CappedTag<double, kColumnPadding>;
using Lanes = hn::Vec<Tag>;

struct Triple {
  Lanes x, y, z;
};

HWY_INLINE Lanes all(double value) { return hn::Set(Tag(), value); }
HWY_INLINE Triple all(const double* values) { return {all(values[0]), all(values[1]), all(values[2])}; }
HWY_INLINE Triple plus(const Triple& a, const Triple& b) { return {a.x + b.x, a.y + b.y, a.z + b.z}; }
HWY_INLINE Triple minus(const Triple& a, const Triple& b) { return {a.x - b.x, a.y - b.y, a.z - b.z}; }
HWY_INLINE Triple times(Lanes s, const Triple& a) { return {s * a.x, s * a.y, s * a.z}; }
HWY_INLINE Triple times(const Triple& a, const Triple& b) { return {a.x * b.x, a.y * b.y, a.z * b.z}; }
HWY_INLINE Lanes dot(const Triple& a, const Triple& b) { return hn::MulAdd(a.x, b.x, hn::MulAdd(a.y, b.y, a.z * b.z)); }
HWY_INLINE Triple cross(const Triple& a, const Triple& b) {
  return {hn::MulSub(a.y, b.z, a.z * b.y), hn::MulSub(a.z, b.x, a.x * b.z), hn::MulSub(a.x, b.y, a.y * b.x)};
}
HWY_INLINE Triple rotate(const double* R, const Triple& v) {
  return {dot(all(R), v), dot(all(R + 3), v), dot(all(R + 6), v)};
}
HWY_INLINE void add(Lanes& sum, Lanes a, Lanes b) { sum = hn::MulAdd(a, b, sum); }
HWY_INLINE void add(Triple& sum, const Triple& a) { sum = plus(sum, a); }
HWY_INLINE double total(Lanes lanes) { return hn::GetLane(hn::SumOfLanes(Tag(), lanes)); }

/// The upper triangle of a symmetric 3×3 sum.
struct Symmetric {
  Lanes xx, xy, xz, yy, yz, zz;

  /// Adds [v]×ᵀ diag(w) [v]×.
  HWY_INLINE void add_cross_square(const Triple& v, const Triple& w) {
    const Triple squares = times(v, v);
    add(xx, w.y, squares.z), add(xx, w.z, squares.y);
    add(yy, w.x, squares.z), add(yy, w.z, squares.x);
    add(zz, w.x, squares.y), add(zz, w.y, squares.x);
    xy = hn::NegMulAdd(w.z, v.x * v.y, xy);
    xz = hn::NegMulAdd(w.y, v.x * v.z, xz);
    yz = hn::NegMulAdd(w.x, v.y * v.z, yz);
  }
  HWY_INLINE void store(double* corner, double factor) const {
    corner[0] = factor * total(xx), corner[1] = factor * total(xy), corner[2] = factor * total(xz);
    corner[9] = factor * total(yy), corner[10] = factor * total(yz), corner[18] = factor * total(zz);
  }
};

HWY_INLINE void store(const Triple& sum, double* first, std::size_t step, double factor) {
  first[0] = factor * total(sum.x), first[step] = factor * total(sum.y), first[2 * step] = factor * total(sum.z);
}

/// Named by the parameters of the row and the column: t translation, r rotation, o offset, s scale, g the residual.
/// They are taken over the sum and the difference of the two twists, and halved once at the end.
struct Sums {
  Symmetric tt, rr, noise_tt, noise_rr;
  Triple tr_x, tr_y, tr_z, to, ts, tg, ro, rs, rg;
  Lanes oo, os, og, ss, sg, noise_oo, noise_ss, lag_noise;
};

HWY_INLINE Triple weigh(const KernelWeights& weights, const Triple& residual, const Triple& rate,
                        Lanes distance_squared, Lanes turn_squared, Lanes stated, Lanes weight) {
  const Triple precision = all(weights.precision.data());
  const Lanes learned = hn::MulAdd(all(weights.per_distance), distance_squared,
                                   hn::MulAdd(all(weights.per_turn), turn_squared, all(1.0)));
  const Lanes factor = hn::Max(learned, all(weights.per_stated) * stated);
  const Triple squares = plus(times(residual, residual), times(all(kTimingDoubt * kTimingDoubt), times(rate, rate)));
  const Lanes divisor = hn::MulAdd(all(weights.robustness), dot(precision, squares), factor);
  return times(all(weights.multiplier) * weight / divisor, precision);
}

HWY_INLINE void add_motions(const KernelInput& input, const MotionRun& run, std::size_t index, Sums& sums) {
  const double* first = run.first + index;
  const std::size_t pitch = run.pitch;
#define FASTCAL_COLUMN(column) hn::LoadU(Tag(), first + (column)*pitch)
#define FASTCAL_TRIPLE(column) \
  Triple { FASTCAL_COLUMN(column), FASTCAL_COLUMN((column) + 1), FASTCAL_COLUMN((column) + 2) }
  const double* R = input.rotation.data();
  const Triple halfway = times(all(0.5), all(input.translation.data()));
  const Lanes scale = all(input.scale);
  const Lanes lag = all(input.offset) - FASTCAL_COLUMN(kOffsetColumn);
  const Lanes half_lag = all(0.5) * lag;

  // The two twists (a, u) and (b, v), and their rates.
  const Triple a_rate = FASTCAL_TRIPLE(kReferenceRateColumn + 3);
  const Triple b_rate = rotate(R, FASTCAL_TRIPLE(kSensorRateColumn + 3));
  const Triple u_rate = plus(FASTCAL_TRIPLE(kReferenceRateColumn), cross(a_rate, halfway));
  const Triple v_rate = minus(times(scale, rotate(R, FASTCAL_TRIPLE(kSensorRateColumn))), cross(b_rate, halfway));
  const Triple a_paired = FASTCAL_TRIPLE(kReferenceColumn + 3);
  const Triple b_paired = rotate(R, FASTCAL_TRIPLE(kSensorColumn + 3));
  const Triple u_paired = plus(FASTCAL_TRIPLE(kReferenceColumn), cross(a_paired, halfway));
  const Triple v_paired = minus(times(scale, rotate(R, FASTCAL_TRIPLE(kSensorColumn))), cross(b_paired, halfway));
  const Triple a = plus(a_paired, times(half_lag, a_rate));
  const Triple b = minus(b_paired, times(half_lag, b_rate));
  const Triple u = plus(u_paired, times(half_lag, u_rate));
  const Triple v = minus(v_paired, times(half_lag, v_rate));

  const Triple r_t = minus(u, v);
  const Triple r_r = minus(a, b);
  const Triple u_rate_noise = minus(u_rate, v_rate);
  const Triple a_rate_noise = minus(a_rate, b_rate);
  const Lanes distance_squared = hn::Min(dot(u, u), dot(v, v));
  const Lanes turn_squared = hn::Min(dot(a, a), dot(b, b));
  const Lanes weight = hn::IfThenElseZero(hn::FirstN(Tag(), HWY_MIN(run.count - index, hn::Lanes(Tag()))),
                                          FASTCAL_COLUMN(kWeightColumn));
  const Triple w_t = weigh(
      input.weights[run.level][0], r_t, u_rate_noise, distance_squared, turn_squared,
      hn::MulAdd(scale * scale, FASTCAL_COLUMN(kStatedSensorColumn), FASTCAL_COLUMN(kStatedReferenceColumn)), weight);
  const Triple w_r = weigh(input.weights[run.level][1], r_r, a_rate_noise, distance_squared, turn_squared,
                           FASTCAL_COLUMN(kStatedRotationColumn), weight);
#undef FASTCAL_TRIPLE
#undef FASTCAL_COLUMN

  sums.noise_tt.add_cross_square(r_r, w_t);
  sums.noise_rr.add_cross_square(r_t, w_t);
  sums.noise_rr.add_cross_square(r_r, w_r);
  const Lanes rate_noise = dot(times(w_t, u_rate_noise), u_rate_noise) + dot(times(w_r, a_rate_noise), a_rate_noise);
  sums.noise_oo += rate_noise;
  add(sums.lag_noise, rate_noise, lag);

  // [v]×ᵀ y = y × v gives every product of a cross-product block with a single column.
  const Triple turn = plus(a, b);
  const Triple step = plus(u, v);
  const Triple turn_rate = plus(a_rate, b_rate);
  const Triple step_rate = plus(u_rate, v_rate);
  const Triple weighted_r_t = times(w_t, r_t);
  const Triple weighted_r_r = times(w_r, r_r);
  const Triple weighted_step = times(w_t, step);
  const Triple weighted_step_rate = times(w_t, step_rate);
  const Triple weighted_turn_rate = times(w_r, turn_rate);
  sums.noise_ss += dot(weighted_r_t, r_t);
  sums.tt.add_cross_square(turn, w_t);
  sums.rr.add_cross_square(step, w_t);
  sums.rr.add_cross_square(turn, w_r);
  add(sums.to, cross(weighted_step_rate, turn));
  add(sums.ts, cross(turn, weighted_step));
  add(sums.tg, cross(weighted_r_t, turn));
  add(sums.ro, plus(cross(weighted_step_rate, step), cross(weighted_turn_rate, turn)));
  add(sums.rs, cross(step, weighted_step));
  add(sums.rg, plus(cross(weighted_r_t, step), cross(weighted_r_r, turn)));
  sums.oo += dot(weighted_step_rate, step_rate) + dot(weighted_turn_rate, turn_rate);
  sums.os -= dot(weighted_step_rate, step);
  sums.og += dot(weighted_step_rate, r_t) + dot(weighted_turn_rate, r_r);
  sums.ss += dot(weighted_step, step);
  sums.sg -= dot(weighted_step, r_t);

  // [turn]×ᵀ W [step]×, row by row.
  const Lanes xy = turn.x * w_t.y, xz = turn.x * w_t.z, yx = turn.y * w_t.x;
  const Lanes yz = turn.y * w_t.z, zx = turn.z * w_t.x, zy = turn.z * w_t.y;
  add(sums.tr_x, {hn::MulAdd(zy, step.z, yz * step.y), hn::Neg(yz * step.x), hn::Neg(zy * step.x)});
  add(sums.tr_y, {hn::Neg(xz * step.y), hn::MulAdd(zx, step.z, xz * step.x), hn::Neg(zx * step.y)});
  add(sums.tr_z, {hn::Neg(xy * step.z), hn::Neg(yx * step.z), hn::MulAdd(yx, step.y, xy * step.x)});
}

void sum_lanes(const KernelInput& input, KernelSums& out) {
  Sums sums{};
  std::memset(static_cast<void*>(&sums), 0, sizeof sums);  // The braces leave NEON's vectors uninitialised.
  for (const MotionRun* run = input.runs; run != input.runs + input.run_count; ++run) {
    for (std::size_t index = 0; index < run->count; index += hn::Lanes(Tag())) add_motions(input, *run, index, sums);
  }
  constexpr double kHalf = 0.5;
  constexpr double kQuarter = 0.25;
  constexpr std::size_t kRow = 8;
  double* H = out.information.data();
  sums.tt.store(H, kQuarter);
  sums.rr.store(H + 3 * kRow + 3, kQuarter);
  store(sums.tr_x, H + 3, 1, kQuarter);
  store(sums.tr_y, H + kRow + 3, 1, kQuarter);
  store(sums.tr_z, H + 2 * kRow + 3, 1, kQuarter);
  store(sums.to, H + 6, kRow, kQuarter);
  store(sums.ts, H + 7, kRow, kQuarter);
  store(sums.ro, H + 3 * kRow + 6, kRow, kQuarter);
  store(sums.rs, H + 3 * kRow + 7, kRow, kQuarter);
  H[6 * kRow + 6] = kQuarter * total(sums.oo);
  H[6 * kRow + 7] = kQuarter * total(sums.os);
  H[7 * kRow + 7] = kQuarter * total(sums.ss);
  sums.noise_tt.store(out.noise.data(), kQuarter);
  sums.noise_rr.store(out.noise.data() + 3 * kRow + 3, kQuarter);
  out.noise[6 * kRow + 6] = kQuarter * total(sums.noise_oo);
  out.noise[7 * kRow + 7] = kQuarter * total(sums.noise_ss);
  out.lag_noise = kQuarter * total(sums.lag_noise);
  store(sums.tg, out.gradient.data(), 1, kHalf);
  store(sums.rg, out.gradient.data() + 3, 1, kHalf);
  out.gradient[6] = kHalf * total(sums.og);
  out.gradient[7] = kHalf * total(sums.sg);
}

const char* target_name() { return hwy::TargetName(HWY_TARGET); }

}  // namespace fastcal::HWY_NAMESPACE
HWY_AFTER_NAMESPACE();

#if HWY_ONCE
namespace fastcal {

HWY_EXPORT(sum_lanes);
HWY_EXPORT(target_name);

KernelSums sum_vectorised(const KernelInput& input) {
  KernelSums sums;
  HWY_DYNAMIC_DISPATCH(sum_lanes)(input, sums);
  return sums;
}

const char* instruction_set() { return HWY_DYNAMIC_DISPATCH(target_name)(); }

}  // namespace fastcal
#endif
