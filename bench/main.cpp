#include <cstdio>
#include <map>

#include "measure.hpp"
#include "measurements/pose/kernel.hpp"
#include "parts.hpp"
#include "peers/peers.hpp"

int main(int argc, char** argv) try {
  using namespace fastcal::bench;
  const std::map<std::string, std::function<void()>> parts{
      {"build",
       [] {
         report("build", {{"compiler", json::text(__VERSION__)},
                          {"vectors", json::text(fastcal::instruction_set())},
                          {"ceres", json::text(ceres_version())},
                          {"opencv", json::text(opencv_version())}});
       }},
      {"baseline", versus_tightly_coupled},
      {"batch", versus_batch_peers},
      {"arms", versus_hand_eye_on_arms},
      {"parsing",
       [&] {
         parsing_cost({argv + 2, argv + argc});
       }},
      {"kernel", kernel_cost},
      {"latency", add_pose_latency},
      {"sensors", cost_by_sensor_count},
      {"deployment", cost_over_deployment},
      {"admission", admission_experiment},
      {"observability", observability_experiment},
      {"weeks", weeks_experiment}};
  const auto part = parts.find(argc > 1 ? argv[1] : "");
  if (part == parts.end()) {
    std::string names;
    for (const auto& each : parts) names += ' ' + each.first;
    throw fastcal::Error("name one of these parts:" + names);
  }
  part->second();
  return 0;
} catch (const std::exception& error) {
  std::fprintf(stderr, "fastcal_measure: %s\n", error.what());
  return 2;
}
