// Calibrates from two recordings, and prints the result as JSON.

#include <fastcal/calibrate.hpp>
#include <fastcal/io.hpp>
#include <iostream>

int main(int argc, char** argv) {
  if (argc != 3) {
    std::cerr << "usage: example_recording REFERENCE SENSOR\n";
    return 2;
  }
  try {
    std::vector<std::string> warnings;
    const fastcal::Trajectory reference = fastcal::io::read_trajectory(argv[1], &warnings);
    const fastcal::Trajectory sensor = fastcal::io::read_trajectory(argv[2], &warnings);
    for (const std::string& warning : warnings) std::cerr << warning << '\n';

    const fastcal::Result result = fastcal::calibrate(reference, {{sensor}});
    std::cout << fastcal::io::to_json(result);
    return result.sensors[0].status == fastcal::Status::converged ? 0 : 1;
  } catch (const fastcal::Error& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
