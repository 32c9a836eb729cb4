#include "state/rig_state.hpp"

namespace fastcal {
namespace {

void visit_names(Archive& archive, std::vector<std::string>& names) {
  auto count = static_cast<Index>(names.size());
  archive.within(count, 1, kMaxSensors);
  names.resize(static_cast<std::size_t>(count));
  for (std::string& name : names) archive(name);
}

/// The options that give the state its shape. Any other may change between runs.
void visit_shape(Archive& archive, const Options& options) {
  const auto same = [&](const char* name, Index present) {
    Index saved = present;
    archive(saved);
    if (saved == present) return;
    throw Error("the state was saved with " + std::string(name) + " = " + std::to_string(saved) + ", not " +
                std::to_string(present) + ": use that value, or another state");
  };
  same("window_size", options.window_size);
  same("queue_size", options.queue_size);
  same("robust", options.robust ? 1 : 0);
  same("keep_evidence", options.keep_evidence ? 1 : 0);
}

std::vector<std::string> names_of(const Rig& rig) {
  std::vector<std::string> names;
  for (std::size_t sensor = 0; sensor < rig.size(); ++sensor) names.push_back(rig.name(sensor));
  return names;
}

std::string describe(const std::vector<std::string>& names) {
  std::string text = "reference '" + names.front() + "'";
  for (std::size_t i = 1; i < names.size(); ++i) text += (i == 1 ? " with '" : ", '") + names[i] + "'";
  return text;
}

}  // namespace

std::string save_rig(Rig& rig) {
  Archive archive;
  std::vector<std::string> names = names_of(rig);
  visit_names(archive, names);
  visit_shape(archive, rig.options());
  for (std::size_t sensor = 0; sensor < rig.size(); ++sensor) rig.visit(sensor, archive);
  return seal_state(archive.written());
}

void restore_rig(Rig& blank, std::string_view state) {
  Archive archive(open_state(state));
  std::vector<std::string> saved;
  visit_names(archive, saved);
  const std::vector<std::string> present = names_of(blank);
  if (saved.front() != present.front() ||
      !std::is_permutation(saved.begin(), saved.end(), present.begin(), present.end())) {
    throw Error("the state is from another rig: it has " + describe(saved) + ", and this one has " + describe(present));
  }
  visit_shape(archive, blank.options());
  for (const std::string& name : saved) {
    blank.visit(static_cast<std::size_t>(std::find(present.begin(), present.end(), name) - present.begin()), archive);
  }
  archive.require(archive.at_end());
}

std::vector<std::string> names_in_state(std::string_view state) {
  Archive archive(open_state(state));
  std::vector<std::string> names;
  visit_names(archive, names);
  return names;
}

}  // namespace fastcal
