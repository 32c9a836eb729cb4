#include "job/held_poses.hpp"

#include <algorithm>

#include "fastcal/error.hpp"
#include "io/escape.hpp"

namespace fastcal::job {
namespace {

class HeldPoses final : public io::RawSource {
 public:
  explicit HeldPoses(const std::vector<io::RawPose>& poses) : poses_(poses), next_(poses.begin()) {}

  void read(std::size_t count, std::vector<io::RawPose>& poses) override {
    const auto first = next_;
    next_ += std::min(static_cast<std::ptrdiff_t>(count), poses_.end() - next_);
    poses.insert(poses.end(), first, next_);
  }
  [[nodiscard]] double fraction_read() const override {
    return poses_.empty() ? 1.0 : static_cast<double>(next_ - poses_.begin()) / static_cast<double>(poses_.size());
  }
  [[nodiscard]] const char* place_name() const override { return "row"; }

 private:
  const std::vector<io::RawPose>& poses_;
  std::vector<io::RawPose>::const_iterator next_;
};

}  // namespace

void insert_held_poses(io::OpenInputs& opened, std::size_t index, const io::InputSpec& spec,
                       const std::vector<io::RawPose>& poses) {
  for (const Input& other : opened.inputs) {
    if (other.name == spec.name) throw Error("two inputs are named " + io::excerpt(spec.name));
  }
  const auto report = std::make_shared<io::InputReport>();
  report->location = spec.name;
  report->format = "array";
  Input input{spec.name, io::tidy(std::make_unique<HeldPoses>(poses), spec.invert, report)};
  input.order_known = false;  // Arrays are filled from files too.
  input.reading_pinned = spec.invert;
  const auto place = static_cast<std::ptrdiff_t>(index);
  opened.inputs.insert(opened.inputs.begin() + place, std::move(input));
  opened.reports.insert(opened.reports.begin() + place, report);
}

}  // namespace fastcal::job
