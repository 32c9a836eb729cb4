#include "online/rig.hpp"

#include "measurements/kinds.hpp"
#include "online/paper_algorithm.hpp"
#include "online/tracker.hpp"

namespace fastcal {

Rig::Rig(Options options) : options_(std::move(options)) {
  streams_.push_back(std::make_unique<Stream>(options_, nullptr));
}

std::unique_ptr<Driver> Rig::make_driver(const std::string& name, const SensorOptions& options,
                                         const Stream& sensor) const {
  const Kind& kind = kind_for({options_.reference, stream(0).kind()}, {name, sensor.kind()});
  const DriverSetup setup{name, options_, options, kind, stream(0), sensor};
  if (options_.keep_evidence) return std::make_unique<Tracker>(setup);
  return std::make_unique<PaperAlgorithm>(setup);
}

void Rig::add_sensor(const std::string& name, const SensorOptions& options) {
  auto added = std::make_unique<Stream>(options_, &options);
  std::unique_ptr<Driver> driver = make_driver(name, options, *added);
  drivers_.reserve(drivers_.size() + 1);
  streams_.push_back(std::move(added));
  drivers_.push_back(std::move(driver));
  reserve_names();
}

void Rig::change_kind(std::size_t sensor, SensorKind kind) {
  if (stream(sensor).counts().poses > 0) {
    throw Error("'" + name(sensor) + "' has given " + what_it_gives(stream(sensor).kind()) + " so far, not " +
                what_it_gives(kind));
  }
  const std::size_t first = std::max<std::size_t>(sensor, 1);
  const std::size_t end = sensor == 0 ? size() : sensor + 1;
  for (std::size_t each = first; each < end; ++each) {
    kind_for({name(0), sensor == 0 ? kind : stream(0).kind()}, {name(each), sensor == 0 ? stream(each).kind() : kind});
  }
  stream(sensor).set_kind(kind);
  const Side other = sensor == 0 ? Side::sensor : Side::reference;
  for (std::size_t each = first; each < end; ++each) {
    std::unique_ptr<Driver> made = make_driver(name(each), driver(each).sensor_options(), stream(each));
    made->measurements().pairing().take_over(other, driver(each).measurements().pairing());
    drivers_[each - 1] = std::move(made);
  }
  reserve_names();
}

void Rig::reserve_names() {
  std::size_t longest = 0;
  for (std::size_t sensor = 0; sensor < size(); ++sensor) longest = std::max(longest, name(sensor).size());
  for (const auto& each : drivers_) each->publisher().reserve_names(longest);
}

void Rig::receive(std::size_t sensor) {
  if (sensor > 0) return driver(sensor).measurements().pairing().receive(Side::sensor);
  for (const auto& each : drivers_) each->measurements().pairing().receive(Side::reference);
}

void Rig::advance(std::size_t sensor) {
  if (sensor > 0) return advance(driver(sensor));
  for (const auto& each : drivers_) advance(*each);
}

void Rig::advance(Driver& driver) {
  for (Driver::Event event; (event = driver.advance()) != Driver::Event::waiting;) {
    std::bitset<kMaxSensors> also_changed;
    if (event == Driver::Event::changed) also_changed = attribute_change(driver);
    notify(driver);
    for (std::size_t index = 0; also_changed.any() && index < drivers_.size(); ++index) {
      if (also_changed[index]) notify(*drivers_[index]);
    }
  }
}

void Rig::notify(const Driver& driver) {
  if (!callback) return;
  struct Guard {
    bool& flag;
    ~Guard() { flag = false; }
  } const guard{in_callback_ = true};
  callback(driver.estimate());
}

std::unique_ptr<Rig> Rig::blank() const {
  auto rig = std::make_unique<Rig>(options_);
  for (std::size_t sensor = 1; sensor < size(); ++sensor)
    rig->add_sensor(name(sensor), driver(sensor).sensor_options());
  rig->callback = callback;
  return rig;
}

}  // namespace fastcal
