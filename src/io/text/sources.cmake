find_path(FASTCAL_FAST_FLOAT_INCLUDE fast_float/fast_float.h)
if(NOT FASTCAL_FAST_FLOAT_INCLUDE)
  fastcal_missing(fast_float libfast-float-dev)
endif()
target_include_directories(fastcal_io SYSTEM PRIVATE ${FASTCAL_FAST_FLOAT_INCLUDE})
fastcal_link_library(fastcal_io yaml-cpp yaml-cpp/yaml.h libyaml-cpp-dev)

target_sources(fastcal_io PRIVATE
  bag_inputs.cpp
  bag_listing.cpp
  config.cpp
  escape.cpp
  exports.cpp
  inputs.cpp
  location.cpp
  paths.cpp
  presets.cpp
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
  text/numbers.cpp
  text/row_reader.cpp
  text/table.cpp
  text/text_file.cpp
  text/typed_values.cpp
  yaml/document.cpp
  yaml/values.cpp)

# In groups, since Eigen and yaml-cpp take longer to compile than these files do.
set_source_files_properties(bag_inputs.cpp bag_listing.cpp inputs.cpp location.cpp PROPERTIES UNITY_GROUP inputs)
set_source_files_properties(config.cpp presets.cpp text/choices.cpp text/typed_values.cpp yaml/document.cpp
                            yaml/values.cpp PROPERTIES UNITY_GROUP config)
