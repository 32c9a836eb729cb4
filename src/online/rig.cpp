#include "online/rig.hpp"

#include "measurements/kinds.hpp"
#include "online/attribution.hpp"
#include "online/paper_algorithm.hpp"
#include "online/tracker.hpp"

namespace fastcal {

Rig::Rig(Options options, std::unique_ptr<Stream> reference) : options_(std::move(options)) {
  streams_.push_back(std::move(reference));
}

void Rig::add_sensor(const std::string& name, const SensorOptions& options, std::unique_ptr<Stream> stream) {
  const DriverSetup setup{name, options_, options, kind_for(*streams_[0], *stream), *streams_[0], *stream};
  std::unique_ptr<Driver> driver;
  if (options_.keep_evidence) {
    driver = std::make_unique<Tracker>(setup);
  } else {
    driver = std::make_unique<PaperAlgorithm>(setup);
  }
  drivers_.reserve(drivers_.size() + 1);
  streams_.push_back(std::move(stream));
  drivers_.push_back(std::move(driver));
  reserve_names();
}

void Rig::reserve_names() {
  std::size_t longest = 0;
  for (std::size_t sensor = 0; sensor < size(); ++sensor) longest = std::max(longest, name(sensor).size());
  for (const auto& each : drivers_) each->publisher().reserve_names(longest);
}

void Rig::deliver(std::size_t sensor) {
  if (sensor > 0) {
    driver(sensor).measurements().receive(Side::sensor);
    return advance(driver(sensor));
  }
  // All have the samples before any callback can throw.
  for (const auto& each : drivers_) each->measurements().receive(Side::reference);
  for (const auto& each : drivers_) advance(*each);
}

void Rig::advance(Driver& driver) {
  for (Driver::Event event; (event = driver.advance()) != Driver::Event::waiting;) {
    std::bitset<kMaxSensors> also_changed;
    if (event == Driver::Event::changed) also_changed = attribute_change(driver, drivers_, options_.reference);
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
  auto rig = std::make_unique<Rig>(options_, stream(0).blank());
  for (std::size_t sensor = 1; sensor < size(); ++sensor)
    rig->add_sensor(name(sensor), driver(sensor).sensor_options(), stream(sensor).blank());
  rig->callback = callback;
  return rig;
}

}  // namespace fastcal
