#include "job/held_poses.hpp"

#include <memory>
#include <utility>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "read/stored_observations.hpp"

namespace fastcal::job {

void insert_held_poses(io::OpenInputs& opened, std::size_t index, const io::InputSpec& spec, const HeldSamples& held) {
  for (const Input& other : opened.inputs) {
    if (other.name == spec.name) throw Error("two inputs are named " + io::excerpt(spec.name));
  }
  const auto report = std::make_shared<io::InputReport>();
  report->location = spec.name;
  report->format = "array";
  auto source = std::make_unique<io::StoredObservations<const std::vector<io::RawObservation>&>>(held.samples, "row");
  Input input =
      io::tidy({std::move(source), held.kind, true, false}, spec, report);  // Arrays are filled from files too.
  const auto place = static_cast<std::ptrdiff_t>(index);
  opened.inputs.insert(opened.inputs.begin() + place, std::move(input));
  opened.reports.insert(opened.reports.begin() + place, report);
}

}  // namespace fastcal::job
