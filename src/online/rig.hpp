#pragma once

#include <bitset>
#include <functional>
#include <memory>
#include <vector>

#include "fastcal/calibrator.hpp"
#include "fastcal/error.hpp"
#include "online/driver.hpp"
#include "streams/stream.hpp"

namespace fastcal {

/// What stands behind a Calibrator: a stream for each sensor, and a driver for each but the reference. It passes
/// samples from the ones to the others. Sensors are indexed as by SensorId, and the arguments have been checked.
class Rig {
 public:
  static Rig& of(Calibrator& calibrator) { return *calibrator.rig_; }
  static const Rig& of(const Calibrator& calibrator) { return *calibrator.rig_; }

  explicit Rig(Options options);

  void add_sensor(const std::string& name, const SensorOptions& options);
  /// Throws Error, changing nothing, when the sensor has had samples of another kind, or when it could then not be
  /// compared.
  void set_kind(std::size_t sensor, SensorKind kind) {
    if (kind != stream(sensor).kind()) change_kind(sensor, kind);
  }
  void add(std::size_t sensor, const Observation& observation) {
    if (stream(sensor).add(observation)) deliver(sensor);
  }
  /// This sensor's stream has released samples. All drivers have them before any callback can throw.
  void deliver(std::size_t sensor) { receive(sensor), advance(sensor); }
  /// The two halves of that: the drivers buffer the samples, and work through what they have buffered.
  void receive(std::size_t sensor);
  void advance(std::size_t sensor);

  [[nodiscard]] const Options& options() const { return options_; }
  [[nodiscard]] std::size_t size() const { return streams_.size(); }
  [[nodiscard]] const std::string& name(std::size_t sensor) const {
    return sensor == 0 ? options_.reference : driver(sensor).estimate().name;
  }
  [[nodiscard]] const Stream& stream(std::size_t sensor) const { return *streams_[sensor]; }
  Stream& stream(std::size_t sensor) { return *streams_[sensor]; }
  [[nodiscard]] const Driver& driver(std::size_t sensor) const { return *drivers_[sensor - 1]; }
  Driver& driver(std::size_t sensor) { return *drivers_[sensor - 1]; }
  Rig& changeable() {
    if (in_callback_) throw Error("a calibrator cannot be changed from its own callback");
    return *this;
  }

  /// The same sensors, options and callback, with nothing learned.
  [[nodiscard]] std::unique_ptr<Rig> blank() const;
  /// Makes room for every change to name any sensor.
  void reserve_names();

  std::function<void(const Estimate&)> callback;

 private:
  [[nodiscard]] std::unique_ptr<Driver> make_driver(const std::string& name, const SensorOptions& options,
                                                    const Stream& sensor) const;
  void change_kind(std::size_t sensor, SensorKind kind);
  void advance(Driver& driver);
  /// Names the sensor that moved in the newest change of `changed`, if the others can tell. If it was the reference,
  /// every sensor's calibration shifted by the same transform at the same time, and those that show it take the change
  /// too. Returns which drivers did.
  std::bitset<kMaxSensors> attribute_change(Driver& changed);
  void notify(const Driver& driver);

  Options options_;
  std::vector<std::unique_ptr<Stream>> streams_;
  std::vector<std::unique_ptr<Driver>> drivers_;
  bool in_callback_ = false;
};

/// As the calibrator's call for that kind of sensor.
void add_observation(Calibrator& calibrator, SensorId sensor, SensorKind kind, Observation observation);

}  // namespace fastcal
