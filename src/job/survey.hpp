#pragma once

// Which sensors a running robot has, going by a short recording of its topics.

#include "fastcal/result.hpp"

namespace fastcal::job {

struct SurveyedSensor {
  SensorSource source;
  std::string forces_topic{};  ///< Of an IMU whose accelerometer has a topic of its own.
};

struct Survey {
  std::vector<SurveyedSensor> chosen;  ///< As from a bag, with the reference first.
  std::vector<SensorSource> cameras;   ///< Chosen or not.
  std::vector<LeftOut> left_out;
  bool has_moved = false;  ///< Enough for the choice to be trusted.
};

/// One cloud or image of each topic is enough.
Survey survey(const std::string& path, const std::vector<std::string>& ignored);

}  // namespace fastcal::job
