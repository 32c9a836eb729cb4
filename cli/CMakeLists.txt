fastcal_find_package(CLI11 CLI11::CLI11 libcli11-dev)
fastcal_find_package(fmt fmt::fmt libfmt-dev)

# A library, so that the Python package can ship the same command.
add_library(fastcal_cli STATIC
  calibrate.cpp
  check.cpp
  fleet.cpp
  inspect.cpp
  line_reader.cpp
  number_argument.cpp
  request.cpp
  run.cpp
  run_job.cpp
  simulate.cpp
  stop_signals.cpp
  stream.cpp
  terminal.cpp)
fastcal_configure(fastcal_cli)
target_include_directories(fastcal_cli PUBLIC $<BUILD_INTERFACE:${CMAKE_CURRENT_SOURCE_DIR}>)
target_compile_definitions(fastcal_cli PRIVATE FASTCAL_VERSION="${fastcal_VERSION}")
target_link_libraries(fastcal_cli PRIVATE fastcal::io fastcal::sim CLI11::CLI11 fmt::fmt)

# For compile time: the files with Eigen build as one, and the one with CLI11, which runs once, is barely optimised.
set_target_properties(fastcal_cli PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
set_source_files_properties(run.cpp PROPERTIES SKIP_UNITY_BUILD_INCLUSION ON COMPILE_OPTIONS -Og)

add_executable(fastcal_command main.cpp)
fastcal_configure(fastcal_command)
target_link_libraries(fastcal_command PRIVATE fastcal_cli)
set_target_properties(fastcal_command PROPERTIES OUTPUT_NAME fastcal RUNTIME_OUTPUT_DIRECTORY ${fastcal_BINARY_DIR})
if(TARGET fastcal_vision)
  add_dependencies(fastcal_command fastcal_vision)
endif()
