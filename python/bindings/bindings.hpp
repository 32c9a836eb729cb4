#pragma once

// The private module fastcal._core. The package around it gives arguments their regular shapes, and results their
// types.

#include <nanobind/nanobind.h>
#include <nanobind/ndarray.h>
#include <nanobind/stl/array.h>
#include <nanobind/stl/optional.h>
#include <nanobind/stl/pair.h>
#include <nanobind/stl/string.h>
#include <nanobind/stl/tuple.h>
#include <nanobind/stl/vector.h>

#include <string>
#include <string_view>
#include <tuple>
#include <vector>

#include "fastcal/calibrate.hpp"
#include "fastcal/result.hpp"
#include "job/held_poses.hpp"

namespace fastcal::python {

namespace nb = nanobind;

void bind_calibrator(nb::module_& module);
void bind_jobs(nb::module_& module);
void bind_options(nb::module_& module);
void bind_results(nb::module_& module);

/// Runs `work` while other Python threads run.
template <typename Work>
auto without_gil(Work&& work) {
  const nb::gil_scoped_release released;
  return work();
}

/// Bytes that are not UTF-8 become `\xNN`.
nb::str to_str(std::string_view text);
/// From a str, bytes or path object, as Python's own file functions take it.
std::string to_path(nb::handle path);

/// The interpreter's path; empty when it is embedded.
inline std::string this_python() {
  const nb::object path = nb::module_::import_("sys").attr("executable");
  return path.is_none() ? "" : to_path(path);
}

/// N stamps (int64 nanoseconds or float64 seconds), N rows, and the name of their kind. A row is the seven values of an
/// Observation, or a pose as 16.
using SampleArrays = std::tuple<nb::ndarray<nb::ro, nb::ndim<1>, nb::c_contig, nb::device::cpu>,
                                nb::ndarray<const double, nb::ndim<2>, nb::c_contig, nb::device::cpu>, std::string>;

/// Unchecked but for their stamps: a row that is no pose carries its flaw.
job::HeldSamples to_samples(const std::string& name, const SampleArrays& arrays);
/// From a Result, or the path of one in JSON.
Result to_result(nb::handle given);
SensorKind to_kind(const std::string& name);
/// From x y z roll pitch yaw, x y z qx qy qz qw, or a 4×4 matrix by rows.
Pose to_pose(const std::vector<double>& numbers);
/// From an int of nanoseconds or a float of seconds.
Stamp to_stamp_ns(nb::handle stamp);

/// The fields by name, with lists for vectors.
nb::dict to_fields(const Estimate& estimate);
nb::dict to_fields(const Result& result);
nb::list to_fields(const std::vector<Check>& checks);

}  // namespace fastcal::python
