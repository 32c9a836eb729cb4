#pragma once

// The measurements. docs/speed.md and docs/experiments.md give the method of each.

#include <string>
#include <vector>

namespace fastcal::bench {

void versus_tightly_coupled();
void versus_batch_peers();
void versus_hand_eye_on_arms();

void kernel_cost();
void parsing_cost(const std::vector<std::string>& paths);
void add_pose_latency();
void cost_by_sensor_count();
void cost_over_deployment();

void admission_experiment();
void observability_experiment();
void weeks_experiment();

}  // namespace fastcal::bench
