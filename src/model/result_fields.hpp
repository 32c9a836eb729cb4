#pragma once

// Each calls `visit(name, member pointer)` for every field: the one list behind the JSON result, Python and the state.

#include "fastcal/result.hpp"

namespace fastcal {

template <typename Visitor>
void for_each_field(const Change& /*type*/, Visitor&& visit) {
  visit("time", &Change::time);
  visit("detected_at", &Change::detected_at);
  visit("translation_m", &Change::translation_m);
  visit("rotation_deg", &Change::rotation_deg);
  visit("moved", &Change::moved);
}

template <typename Visitor>
void for_each_field(const OdometryFaults& /*type*/, Visitor&& visit) {
  visit("wheels", &OdometryFaults::wheels);
  visit("of_reference", &OdometryFaults::of_reference);
  visit("turn_scale", &OdometryFaults::turn_scale);
  visit("veer", &OdometryFaults::veer);
  visit("yaw_drift", &OdometryFaults::yaw_drift);
  visit("turn_scale_sigma", &OdometryFaults::turn_scale_sigma);
  visit("veer_sigma", &OdometryFaults::veer_sigma);
  visit("yaw_drift_sigma", &OdometryFaults::yaw_drift_sigma);
}

template <typename Visitor>
void for_each_field(const Bias& /*type*/, Visitor&& visit) {
  visit("value", &Bias::value);
  visit("sigma", &Bias::sigma);
}

template <typename Visitor>
void for_each_field(const Station& /*type*/, Visitor&& visit) {
  visit("number", &Station::number);
  visit("time", &Station::time);
  visit("residual_m", &Station::residual_m);
  visit("residual_deg", &Station::residual_deg);
  visit("used", &Station::used);
}

template <typename Visitor>
void for_each_field(const Joint& /*type*/, Visitor&& visit) {
  visit("name", &Joint::name);
  visit("parent", &Joint::parent);
  visit("child", &Joint::child);
  visit("was", &Joint::was);
  visit("corrected", &Joint::corrected);
  visit("held", &Joint::held);
  visit("translation_m", &Joint::translation_m);
  visit("rotation_deg", &Joint::rotation_deg);
  visit("significant", &Joint::significant);
  visit("carries", &Joint::carries);
  visit("tf_prefix", &Joint::tf_prefix);
  visit("only_significant", &Joint::only_significant);
}

template <typename Visitor>
void for_each_field(const Diagnostic& /*type*/, Visitor&& visit) {
  visit("code", &Diagnostic::code);
  visit("severity", &Diagnostic::severity);
  visit("sensor", &Diagnostic::sensor);
  visit("message", &Diagnostic::message);
}

template <typename Visitor>
void for_each_field(const LeftOut& /*type*/, Visitor&& visit) {
  visit("input", &LeftOut::input);
  visit("code", &LeftOut::code);
  visit("message", &LeftOut::message);
}

template <typename Visitor>
void for_each_field(const Wheels& /*type*/, Visitor&& visit) {
  visit("name", &Wheels::name);
  visit("distance_scale", &Wheels::distance_scale);
  visit("turn_scale", &Wheels::turn_scale);
  visit("veer", &Wheels::veer);
  visit("yaw_drift", &Wheels::yaw_drift);
  visit("distance_scale_sigma", &Wheels::distance_scale_sigma);
  visit("turn_scale_sigma", &Wheels::turn_scale_sigma);
  visit("veer_sigma", &Wheels::veer_sigma);
  visit("yaw_drift_sigma", &Wheels::yaw_drift_sigma);
  visit("wheel_separation_multiplier", &Wheels::wheel_separation_multiplier);
  visit("left_wheel_radius_multiplier", &Wheels::left_wheel_radius_multiplier);
  visit("right_wheel_radius_multiplier", &Wheels::right_wheel_radius_multiplier);
}

template <typename Visitor>
void for_each_field(const Overlap& /*type*/, Visitor&& visit) {
  visit("sensors", &Overlap::sensors);
  visit("before_m", &Overlap::before_m);
  visit("after_m", &Overlap::after_m);
}

template <typename Visitor>
void for_each_field(const Estimate& /*type*/, Visitor&& visit) {
  visit("time", &Estimate::time);
  visit("name", &Estimate::name);
  visit("status", &Estimate::status);
  visit("translation", &Estimate::translation);
  visit("quaternion_xyzw", &Estimate::quaternion_xyzw);
  visit("time_offset", &Estimate::time_offset);
  visit("scale", &Estimate::scale);
  visit("held", &Estimate::held);
  visit("covariance", &Estimate::covariance);
  visit("time_offset_sigma", &Estimate::time_offset_sigma);
  visit("scale_sigma", &Estimate::scale_sigma);
  visit("observability", &Estimate::observability);
  visit("residual_m", &Estimate::residual_m);
  visit("residual_deg", &Estimate::residual_deg);
  visit("agreement", &Estimate::agreement);
  visit("changes", &Estimate::changes);
  visit("odometry", &Estimate::odometry);
  visit("kind", &Estimate::kind);
  visit("gyro_bias", &Estimate::gyro_bias);
  visit("accelerometer_bias", &Estimate::accelerometer_bias);
  visit("world", &Estimate::world);
  visit("stations", &Estimate::stations);
  visit("joint", &Estimate::joint);
  visit("floor_height", &Estimate::floor_height);
  visit("export_refusal", &Estimate::export_refusal);
  visit("reprojection_px", &Estimate::reprojection_px);
}

}  // namespace fastcal
