#pragma once

// The subcommands and their arguments, as typed. This header keeps Eigen away from CLI11: both are slow to compile.

#include <string>
#include <vector>

namespace fastcal::cli {

enum ExitStatus : int { kSuccess = 0, kNoEstimate = 1, kBadInput = 2, kOutOfTolerance = 3 };

/// An empty string is an option that was not given. Each entry of a list of options is `[NAME=]VALUE`.
struct Arguments {
  std::vector<std::string> inputs;
  bool json = false;

  std::vector<std::string> columns;
  std::vector<std::string> times;
  std::vector<std::string> invert;
  std::vector<std::string> kind;
  std::vector<std::string> intrinsics;
  std::string board;

  std::vector<std::string> guess;
  std::vector<std::string> time_offset;
  std::vector<std::string> scale;
  std::vector<std::string> memory;
  std::vector<std::string> unit;
  std::string config;
  std::string preset;
  std::string admission;
  bool online = false;
  bool eye_to_hand = false;
  std::string threads;

  std::string state;
  std::string save_every;
  std::string history;
  std::string report;
  std::string export_form;
  std::string urdf;
  std::string write_urdf;
  std::vector<std::string> joint;
  std::vector<std::string> ignore;
  std::string reference_height;
  std::string python;  ///< No option: the interpreter that runs the command, if one does.

  bool only_significant = false;
  bool follow = false;
  std::string precision_m = "0.02";
  std::string precision_deg = "0.5";

  std::string max_m = "0.05";
  std::string max_deg = "1";
  std::string reference;
};

struct SimulateArguments {
  std::string scenario;
  std::string out;
  std::string seed = "1";
  std::string route_seed;
  std::string duration;
  std::string noise = "1";
  std::string outliers;
  std::string time_offset = "0";
  std::string scale = "1";
};

// Each returns the exit status, or throws Error.
int calibrate(const Arguments& arguments);
int check(const Arguments& arguments);
int compare(const Arguments& arguments);
int fleet(const Arguments& arguments);
int stream(const Arguments& arguments);
int inspect(const Arguments& arguments);
int simulate(const SimulateArguments& arguments);

/// The forms of --export.
std::vector<std::string> export_forms();
/// The scenarios, one a line, for the help.
std::string scenario_list();

}  // namespace fastcal::cli
