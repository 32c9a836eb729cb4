// Calibrates a whole robot from its bag, and prints each sensor's corrected joint.

#include <fastcal/io.hpp>
#include <iostream>

int main(int argc, char** argv) {
  if (argc != 3) {
    std::cerr << "usage: example_robot BAG URDF\n";
    return 2;
  }
  try {
    const fastcal::Result result = fastcal::io::calibrate_robot(argv[1], argv[2]);
    for (const fastcal::Estimate& sensor : result.sensors)
      std::cout << sensor.name << ": " << to_string(sensor.status) << '\n';
    for (const std::string& warning : result.warnings) std::cerr << warning << '\n';
    std::cout << fastcal::io::to_export(result, "urdf");
    return 0;
  } catch (const fastcal::Error& error) {
    std::cerr << error.what() << '\n';
    return 2;
  }
}
