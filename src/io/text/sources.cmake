fastcal_link_library(fastcal_io yaml-cpp yaml-cpp/yaml.h libyaml-cpp-dev)
# Before version 2, as in Ubuntu 22.04, it was libgeographic-dev.
find_library(FASTCAL_GeographicLib_LIBRARY NAMES GeographicLib Geographic)
fastcal_link_library(fastcal_io GeographicLib GeographicLib/Geocentric.hpp libgeographiclib-dev)

target_sources(fastcal_io PRIVATE
  bag_inputs.cpp
  bag_listing.cpp
  config.cpp
  escape.cpp
  exports.cpp
  formats/colmap.cpp
  formats/formats.cpp
  formats/g2o.cpp
  formats/matrix_blocks.cpp
  formats/motion_capture.cpp
  formats/opencv_yaml.cpp
  formats/pcd.cpp
  formats/topic_echo.cpp
  geodetic.cpp
  inputs.cpp
  location.cpp
  paths.cpp
  presets.cpp
  raw_source.cpp
  scratch_file.cpp
  stamp_order.cpp
  tidy.cpp
  text/cells.cpp
  text/choices.cpp
  text/columns.cpp
  text/evidence.cpp
  text/header.cpp
  text/layout.cpp
  text/line_reader.cpp
  text/live_line.cpp
  text/names.cpp
  text/numbers.cpp
  text/row_reader.cpp
  text/row_stamps.cpp
  text/table.cpp
  text/table_source.cpp
  text/text_file.cpp
  text/typed_values.cpp
  yaml/document.cpp
  yaml/values.cpp)

# In groups, since Eigen and yaml-cpp take longer to compile than these files do.
file(GLOB formats formats/*.cpp)
set_source_files_properties(${formats} geodetic.cpp raw_source.cpp PROPERTIES UNITY_GROUP formats)
set_source_files_properties(stamp_order.cpp tidy.cpp text/row_stamps.cpp text/table_source.cpp text/text_file.cpp
                            PROPERTIES UNITY_GROUP sources)
set_source_files_properties(text/columns.cpp text/evidence.cpp text/header.cpp text/layout.cpp text/live_line.cpp
                            text/names.cpp text/table.cpp PROPERTIES UNITY_GROUP tables)
set_source_files_properties(bag_inputs.cpp bag_listing.cpp inputs.cpp location.cpp PROPERTIES UNITY_GROUP inputs)
set_source_files_properties(config.cpp presets.cpp text/choices.cpp text/typed_values.cpp yaml/document.cpp
                            yaml/values.cpp PROPERTIES UNITY_GROUP config)
