#include "job/held_poses.hpp"

#include <memory>
#include <utility>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "io/stored_poses.hpp"

namespace fastcal::job {

void insert_held_poses(io::OpenInputs& opened, std::size_t index, const io::InputSpec& spec,
                       const std::vector<io::RawPose>& poses) {
  for (const Input& other : opened.inputs) {
    if (other.name == spec.name) throw Error("two inputs are named " + io::excerpt(spec.name));
  }
  const auto report = std::make_shared<io::InputReport>();
  report->location = spec.name;
  report->format = "array";
  auto source = std::make_unique<io::StoredPoses<const std::vector<io::RawPose>&>>(poses, "row");
  Input input{spec.name, io::tidy(std::move(source), spec.invert, report)};
  input.order_known = false;  // Arrays are filled from files too.
  input.reading_pinned = spec.invert;
  const auto place = static_cast<std::ptrdiff_t>(index);
  opened.inputs.insert(opened.inputs.begin() + place, std::move(input));
  opened.reports.insert(opened.reports.begin() + place, report);
}

}  // namespace fastcal::job
