#pragma once

#include <functional>
#include <memory>
#include <vector>

#include "fastcal/calibrator.hpp"
#include "online/driver.hpp"

namespace fastcal {

/// What stands behind a Calibrator: a stream for each sensor, and a driver for each but the reference. It passes
/// samples from the ones to the others. Sensors are indexed as by SensorId, and the arguments have been checked.
class Rig {
 public:
  static Rig& of(Calibrator& calibrator) { return *calibrator.rig_; }

  Rig(Options options, std::unique_ptr<Stream> reference);

  void add_sensor(const std::string& name, const SensorOptions& options, std::unique_ptr<Stream> stream);
  /// This sensor's stream has released samples.
  void deliver(std::size_t sensor);

  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] std::size_t size() const { return streams_.size(); }
  [[nodiscard]] const std::string& name(std::size_t sensor) const {
    return sensor == 0 ? options_.reference : driver(sensor).estimate().name;
  }
  [[nodiscard]] const Stream& stream(std::size_t sensor) const { return *streams_[sensor]; }
  Stream& stream(std::size_t sensor) { return *streams_[sensor]; }
  [[nodiscard]] const Driver& driver(std::size_t sensor) const { return *drivers_[sensor - 1]; }
  Driver& driver(std::size_t sensor) { return *drivers_[sensor - 1]; }
  [[nodiscard]] bool in_callback() const { return in_callback_; }

  /// The same sensors, options and callback, with nothing learned.
  [[nodiscard]] std::unique_ptr<Rig> blank() const;
  /// Makes room for every change to name any sensor.
  void reserve_names();

  std::function<void(const Estimate&)> callback;

 private:
  void advance(Driver& driver);
  void notify(const Driver& driver);

  Options options_;
  std::vector<std::unique_ptr<Stream>> streams_;
  std::vector<std::unique_ptr<Driver>> drivers_;
  bool in_callback_ = false;
};

}  // namespace fastcal
