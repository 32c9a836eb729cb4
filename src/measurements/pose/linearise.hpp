#pragma once

#include "estimation/normal_equations.hpp"
#include "measurements/pose/kernel.hpp"
#include "measurements/pose/motion_table.hpp"

namespace fastcal {

/// The kernel's input for these runs, which must outlive it.
KernelInput kernel_input(const MotionTable::Runs& runs, std::size_t run_count, const Parameters& parameters,
                         const Noise& noise);

/// With `instrumented`, each sensor is the other's instrumental variable. Without, it is plain least squares.
NormalEquations linearise_motions(const MotionTable& table, Rows rows, const Parameters& parameters, const Noise& noise,
                                  bool instrumented);

}  // namespace fastcal
