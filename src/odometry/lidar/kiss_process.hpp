#pragma once

#include <sys/types.h>

#include <optional>
#include <string>

#include "fastcal/error.hpp"
#include "raw/frames.hpp"

namespace fastcal::io {

/// KISS-ICP, in a Python process of its own.
class KissProcess {
 public:
  /// With no `python`, that in FASTCAL_PYTHON or else python3 is used. Throws Error, saying how to get KISS-ICP, when
  /// that Python lacks it.
  explicit KissProcess(std::string python);
  KissProcess(const KissProcess&) = delete;
  KissProcess& operator=(const KissProcess&) = delete;
  ~KissProcess();

  /// The motion since the last cloud. With no prediction of it, this cloud starts a new map.
  Pose register_cloud(const std::vector<Eigen::Vector3f>& points, const std::optional<Pose>& predicted);

 private:
  void stop();

  int socket_ = -1;
  pid_t process_ = 0;
};

}  // namespace fastcal::io
