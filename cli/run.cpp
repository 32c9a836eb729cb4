// The grammar of the command line, and its help.

#include "run.hpp"

#include <CLI/CLI.hpp>
#include <new>
#include <sstream>

#include "commands.hpp"
#include "io/files.hpp"
#include "terminal.hpp"

namespace fastcal::cli {
namespace {

constexpr const char* kMainFooter = R"(Examples:
  fastcal calibrate run.mcap --urdf robot.urdf --write-urdf corrected.urdf
  fastcal calibrate lidar.txt camera.txt
  fastcal calibrate drive.mcap:/odom drive.mcap:/camera/odom --export ros2
  fastcal fleet robots/*.mcap --max-deg 0.5 --report fleet.html
  fastcal inspect drive.mcap
  fastcal COMMAND --help

Exit status: 0 an estimate was made; 1 the data gives no trustworthy estimate;
2 bad usage or unreadable input; 3 it is out of tolerance.)";

constexpr const char* kCalibrateFooter =
    R"(An option about one input takes NAME=VALUE; with no name it applies to all it can.

Examples:
  fastcal calibrate run.mcap --urdf robot.urdf --write-urdf corrected.urdf
  fastcal calibrate lidar.txt camera.txt
  fastcal calibrate front.txt rear.txt --guess "-1 0 0.15 0 0 3.14" --json
  fastcal calibrate run.mcap:/odom run.mcap:/scan run.mcap:/camera/odom --export urdf
  fastcal calibrate imu.csv left.txt right.txt --scale left=1 --time-offset -0.2
  fastcal calibrate --config rig.yaml --online --history updates.jsonl)";

constexpr const char* kCheckFooter =
    R"(Exit status: 0 within tolerance; 1 the data cannot tell; 2 bad usage or input; 3 out of tolerance.

Examples:
  fastcal check run.mcap
  fastcal check lidar.txt camera.txt --guess "0.3 0 -0.1 -0.5 0.5 -0.5 0.5"
  fastcal check --config rig.yaml --max-m 0.02 --max-deg 0.5 --json)";

constexpr const char* kCompareFooter = R"(The exit status is that of check.

Example:
  fastcal compare january.json june.json --max-deg 0.5)";

constexpr const char* kFleetFooter = R"(The exit status is that of check, for the worst robot.

Example:
  fastcal fleet robots/*.mcap --max-deg 0.5 --report fleet.html)";

constexpr const char* kStreamFooter =
    R"(Each line of standard input is "NAME t x y z qx qy qz qw". A bad line is reported and skipped.

Examples:
  fastcal simulate knock --out - | fastcal stream
  my_driver | fastcal stream front rear --state rig.state --guess "rear=-1 0 0 0 0 3.14")";

constexpr const char* kInspectFooter = R"(Examples:
  fastcal inspect lidar.txt camera.csv
  fastcal inspect drive.mcap --json)";

constexpr const char* kSimulateExamples = R"(
Examples:
  fastcal simulate warehouse --out run && fastcal calibrate run/front.txt run/rear.txt
  fastcal simulate handheld --out run --seed 7 --duration 60 --time-offset 0.3 --scale 2)";

constexpr const char* kInputForms = "[NAME=]PATH, [NAME=]BAG:/topic or [NAME=]BAG:/tf:PARENT.CHILD";

/// An empty value is usually an unset shell variable, and must not pass for an option left out.
CLI::Validator not_empty() {
  return {[](const std::string& value) { return value.empty() ? "the value is empty" : std::string(); }, ""};
}

CLI::Option* add_value(CLI::App& command, const char* flag, const char* type, std::string& value, const char* help) {
  return command.add_option(flag, value, help)->type_name(type)->default_str(value)->check(not_empty());
}

void add_repeatable(CLI::App& command, const char* flag, const char* type, std::vector<std::string>& values,
                    const char* help) {
  command.add_option(flag, values, help)->type_name(type)->allow_extra_args(false)->check(not_empty());
}

CLI::Option* add_choice(CLI::App& command, const char* flag, const std::vector<std::string>& choices,
                        std::string& value, const char* help) {
  std::string type;
  for (const std::string& choice : choices) type += (type.empty() ? "" : "|") + choice;
  return add_value(command, flag, type.c_str(), value, help)->check(CLI::IsMember(choices).description(""));
}

void add_reading_options(CLI::App& command, Arguments& arguments) {
  add_repeatable(command, "--columns", "[NAME=]LIST", arguments.columns,
                 R"(The columns, such as "t x y z qw qx qy qz")");
  add_repeatable(command, "--times", "[NAME=]FILE", arguments.times, "Stamps for a file that has none");
  add_repeatable(command, "--invert", "NAME", arguments.invert, "This input holds inverse poses, T_sensor_world");
  add_repeatable(command, "--kind", "[NAME=]KIND", arguments.kind,
                 "What an input is: stations, trajectory, pose, position, orientation, imu or gyro");
  add_repeatable(command, "--intrinsics", "[NAME=]FILE", arguments.intrinsics,
                 "A camera's calibration: ROS, Kalibr or OpenCV YAML");
  add_value(command, "--board", "KIND:COLUMNSxROWS:METRES", arguments.board,
            "Pictures show this chessboard, charuco or aprilgrid, as in chessboard:9x6:0.025");
}

void add_rig_options(CLI::App& command, Arguments& arguments) {
  add_repeatable(
      command, "--guess", "[NAME=]POSE|RESULT.json", arguments.guess,
      R"(The sensor in the reference: "x y z qx qy qz qw" or "x y z roll pitch yaw" (radians); or an earlier result)");
  add_repeatable(command, "--time-offset", "[NAME=]auto|SECONDS", arguments.time_offset,
                 "t_reference = t_sensor + offset (default auto)");
  add_repeatable(command, "--scale", "[NAME=]auto|NUMBER", arguments.scale,
                 "Reference units per sensor unit (default auto)");
  add_repeatable(command, "--unit", "[NAME=]mm|cm|METRES", arguments.unit,
                 "The unit of its positions; results are then in metres");
  add_repeatable(command, "--memory", "[NAME=]SECONDS", arguments.memory,
                 "Motion over which new evidence replaces old");
  add_value(command, "--config", "FILE", arguments.config, "YAML for the rig and its tuning; flags override it");
  add_choice(command, "--preset", {"default", "paper"}, arguments.preset,
             "paper: the published algorithm, unchanged; implies --online");
  add_choice(command, "--admission", {"local-minimum", "greedy"}, arguments.admission,
             "The rule for keeping informative stretches of motion; rarely needed");
}

void add_state_options(CLI::App& command, Arguments& arguments) {
  CLI::Option* state =
      add_value(command, "--state", "FILE", arguments.state, "Resume from it if it exists; save to it");
  add_value(command, "--save-every", "SECONDS", arguments.save_every, "Between saves of the state (default 30)")
      ->needs(state);
}

void add_tolerance_options(CLI::App& command, Arguments& arguments) {
  add_value(command, "--max-m", "METRES", arguments.max_m, "The tolerance in position");
  add_value(command, "--max-deg", "DEGREES", arguments.max_deg, "The tolerance in rotation");
}

/// Those that serve one robot and a fleet alike.
void add_robot_options(CLI::App& command, Arguments& arguments) {
  command.add_flag("--json", arguments.json, "Print the result as JSON");
  command.add_flag("--online", arguments.online, "Only the causal estimator, as on a robot; no final refinement");
  add_rig_options(command, arguments);
  add_reading_options(command, arguments);
  add_value(command, "--urdf", "FILE", arguments.urdf, "The robot's description; a bag's TF adds to it");
  add_repeatable(command, "--ignore", "NAME", arguments.ignore, "Leave out a topic or a frame on purpose");
  add_value(command, "--reference-height", "METRES", arguments.reference_height,
            "Above the floor, for a lidar's or a camera's height");
  add_value(command, "--threads", "COUNT", arguments.threads, "Use at most this many; the result is the same for any");
  add_value(command, "--report", "FILE.html", arguments.report, "Write a page that shows whether to trust the result");
}

/// What `calibrate` and `check` share.
CLI::App* add_recording_command(CLI::App& app, const char* name, const char* description, Arguments& arguments) {
  CLI::App* command = app.add_subcommand(name, description);
  command
      ->add_option("INPUT", arguments.inputs,
                   std::string("Whole bags of one robot; or the reference, then each sensor: ") + kInputForms)
      ->type_name("");
  add_robot_options(*command, arguments);
  command->add_flag("--eye-to-hand", arguments.eye_to_hand,
                    "A fixed camera watches a board on an arm: find it in the arm's base");
  add_value(*command, "--write-urdf", "FILE", arguments.write_urdf, "Write a corrected copy of the description");
  command->add_flag("--only-significant", arguments.only_significant,
                    "Keep a joint that the data cannot tell from its description");
  add_repeatable(*command, "--joint", "SENSOR=JOINT", arguments.joint,
                 "The joint, or its child link, that takes this sensor's correction");
  add_state_options(*command, arguments);
  add_value(*command, "--history", "FILE", arguments.history, "Write one JSON line per online update");
  return command;
}

void add_calibrate(CLI::App& app, Arguments& arguments) {
  CLI::App* command =
      add_recording_command(app, "calibrate", "Find where each sensor sits, from recordings", arguments);
  add_choice(*command, "--export", export_forms(), arguments.export_form, "Print paste-ready text")->excludes("--json");
  CLI::Option* follow =
      command->add_flag("--follow", arguments.follow, "Keep reading a bag that is being recorded; implies --online");
  add_value(*command, "--max-m", "METRES", arguments.precision_m, "The standard deviation that --follow waits for")
      ->needs(follow);
  add_value(*command, "--max-deg", "DEGREES", arguments.precision_deg, "The same in rotation")->needs(follow);
  command->footer(kCalibrateFooter);
}

void add_check(CLI::App& app, Arguments& arguments) {
  CLI::App* command = add_recording_command(
      app, "check", "Is the calibration in --guess, or in the robot's tree, still right?", arguments);
  add_tolerance_options(*command, arguments);
  command->footer(kCheckFooter);
}

void add_compare(CLI::App& app, Arguments& arguments) {
  CLI::App* command = app.add_subcommand("compare", "What moved between two results, and whether significantly");
  command->add_option("RESULT", arguments.inputs, "The old one, then the new one, each as --json printed it")
      ->type_name("")
      ->expected(2)
      ->required();
  command->add_flag("--json", arguments.json, "Print it as JSON");
  add_tolerance_options(*command, arguments);
  command->footer(kCompareFooter);
}

void add_fleet(CLI::App& app, Arguments& arguments) {
  CLI::App* command = app.add_subcommand("fleet", "Check many robots, and list the worst first");
  command->add_option("BAG", arguments.inputs, "[NAME=]BAG, one for each robot")->type_name("")->required();
  add_tolerance_options(*command, arguments);
  add_robot_options(*command, arguments);
  command->footer(kFleetFooter);
}

void add_stream(CLI::App& app, Arguments& arguments) {
  CLI::App* command = app.add_subcommand("stream", "Calibrate live: pose lines in, JSON lines out");
  command
      ->add_option("NAME", arguments.inputs,
                   "The reference, then each sensor; with no sensor, they join as they appear")
      ->type_name("")
      ->check(not_empty());
  add_value(*command, "--reference", "NAME", arguments.reference,
            "Default: the config's, else the first NAME, else the first name seen");
  add_rig_options(*command, arguments);
  add_state_options(*command, arguments);
  command->add_flag("--online,--json")
      ->group("");  // Always so; accepted so that one set of flags serves both commands.
  command->footer(kStreamFooter);
}

void add_inspect(CLI::App& app, Arguments& arguments) {
  CLI::App* command = app.add_subcommand("inspect", "Show what a file or bag holds, and how it is read");
  command->add_option("INPUT", arguments.inputs, std::string("A whole bag, or ") + kInputForms)
      ->type_name("")
      ->required();
  command->add_flag("--json", arguments.json, "Print it as JSON");
  add_reading_options(*command, arguments);
  command->footer(kInspectFooter);
}

void add_simulate(CLI::App& app, SimulateArguments& arguments) {
  CLI::App* command = app.add_subcommand("simulate", "Write a simulated bag or odometry, and its truth");
  add_value(*command, "SCENARIO", "", arguments.scenario, "One of those below")->required();
  add_value(*command, "--out", "DIR", arguments.out, "For the files and truth.json; - prints lines for fastcal stream")
      ->required();
  add_value(*command, "--seed", "N", arguments.seed, "Of the route and the noise");
  add_value(*command, "--route-seed", "N", arguments.route_seed,
            "Of the route alone, to drive it again with other noise");
  add_value(*command, "--duration", "SECONDS", arguments.duration, "Default: the scenario's own");
  add_value(*command, "--noise", "FACTOR", arguments.noise, "Multiplies drift and jitter");
  add_value(*command, "--outliers", "SHARE", arguments.outliers, "Of the poses, from 0 to 1");
  add_value(*command, "--time-offset", "SECONDS", arguments.time_offset, "Of the sensor's clock");
  add_value(*command, "--scale", "NUMBER", arguments.scale, "Metres per unit of the sensor");
  command->footer("Scenarios:\n" + scenario_list() + kSimulateExamples);
}

int usage_error(const CLI::App& app, const CLI::ParseError& error) {
  if (error.get_exit_code() == 0) {  // --help or --version
    std::ostringstream text;
    app.exit(error, text, text);
    io::print(text.str());
    return kSuccess;
  }
  const std::vector<CLI::App*> chosen = app.get_subcommands();
  const std::string help = "\nSee fastcal " + (chosen.empty() ? "" : chosen.front()->get_name() + ' ') + "--help.";
  if (!chosen.empty()) {
    report_error(error.what() + help);
  } else {
    report_error("the first word must be calibrate, check, compare, fleet, stream, inspect or simulate" + help);
  }
  return kBadInput;
}

int parse_and_run(int argc, const char* const* argv, const char* python) {
  Arguments arguments;
  arguments.python = python;
  SimulateArguments simulate_arguments;
  CLI::App app("FastCal finds where each sensor sits on a robot, from the sensors' own odometry.", "fastcal");
  app.set_version_flag("--version", "fastcal " FASTCAL_VERSION, "Print the version");
  app.require_subcommand(1);
  app.get_formatter()->column_width(38);
  add_calibrate(app, arguments);
  add_check(app, arguments);
  add_compare(app, arguments);
  add_fleet(app, arguments);
  add_stream(app, arguments);
  add_inspect(app, arguments);
  add_simulate(app, simulate_arguments);
  app.footer(kMainFooter);

  try {
    app.parse(argc, argv);
  } catch (const CLI::ParseError& error) {
    return usage_error(app, error);
  }
  if (app.got_subcommand("calibrate")) return calibrate(arguments);
  if (app.got_subcommand("check")) return check(arguments);
  if (app.got_subcommand("compare")) return compare(arguments);
  if (app.got_subcommand("fleet")) return fleet(arguments);
  if (app.got_subcommand("stream")) return stream(arguments);
  if (app.got_subcommand("inspect")) return inspect(arguments);
  return simulate(simulate_arguments);
}

}  // namespace

int run(int argc, const char* const* argv, const char* python) {
  try {
    return parse_and_run(argc, argv, python);
  } catch (const std::bad_alloc&) {
    report_error("out of memory; --online needs the least");
  } catch (const std::exception& error) {
    report_error(error.what());
  }
  return kBadInput;
}

}  // namespace fastcal::cli
