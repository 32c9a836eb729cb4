# A project of its own, which uses an installed FastCal. FastCal's tests build it too.
cmake_minimum_required(VERSION 3.22)
project(fastcal_examples LANGUAGES CXX)

if(NOT TARGET fastcal::fastcal)
  find_package(fastcal REQUIRED)
endif()

add_executable(example_online online.cpp)
target_link_libraries(example_online PRIVATE fastcal::fastcal)
add_test(NAME example_online COMMAND example_online)

if(TARGET fastcal::io)
  foreach(example recording robot live)
    add_executable(example_${example} ${example}.cpp)
    target_link_libraries(example_${example} PRIVATE fastcal::io)
  endforeach()
  fastcal_with_cameras(example_robot)
  add_test(NAME example_live COMMAND example_live)
endif()
