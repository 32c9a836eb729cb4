#pragma once

// As model/result_fields.hpp, for what only a job on recordings knows.

#include "fastcal/result.hpp"

namespace fastcal {

template <typename Visitor>
void for_each_field(const CameraLens& /*type*/, Visitor&& visit) {
  visit("width", &CameraLens::width);
  visit("height", &CameraLens::height);
  visit("intrinsics", &CameraLens::intrinsics);
  visit("distortion_model", &CameraLens::distortion_model);
  visit("distortion", &CameraLens::distortion);
  visit("T_sensor_camera", &CameraLens::T_sensor_camera);
  visit("is_depth", &CameraLens::is_depth);
  visit("topic", &CameraLens::topic);
}

template <typename Visitor>
void for_each_field(const SensorSource& /*type*/, Visitor&& visit) {
  visit("name", &SensorSource::name);
  visit("type", &SensorSource::type);
  visit("topic", &SensorSource::topic);
  visit("frame", &SensorSource::frame);
  visit("world_frame", &SensorSource::world_frame);
  visit("inverted", &SensorSource::inverted);
  visit("up", &SensorSource::up);
  visit("lenses", &SensorSource::lenses);
}

}  // namespace fastcal
