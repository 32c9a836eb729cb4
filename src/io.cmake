# fastcal::io: everything outside the core. Each layer may include only the core and those before it.
set(io_layers io raw read odometry overlap rig write job)
list(TRANSFORM io_layers APPEND /*.cpp OUTPUT_VARIABLE patterns)
file(GLOB_RECURSE sources RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} CONFIGURE_DEPENDS ${patterns})
list(FILTER sources EXCLUDE REGEX "^raw/vision/opencv/")
add_library(fastcal_io STATIC ${sources})
add_library(fastcal::io ALIAS fastcal_io)
fastcal_configure(fastcal_io)

fastcal_find_package(fmt fmt::fmt libfmt-dev)
fastcal_find_package(nlohmann_json nlohmann_json::nlohmann_json nlohmann-json3-dev)
target_link_libraries(fastcal_io PUBLIC fastcal::fastcal PRIVATE fmt::fmt nlohmann_json::nlohmann_json -pthread)
fastcal_link_library(fastcal_io zstd zstd.h libzstd-dev)
fastcal_link_library(fastcal_io lz4 lz4frame.h liblz4-dev)
fastcal_link_library(fastcal_io bz2 bzlib.h libbz2-dev)
fastcal_link_library(fastcal_io isal isa-l/crc.h libisal-dev)
fastcal_link_library(fastcal_io sqlite3 sqlite3.h libsqlite3-dev)
fastcal_link_library(fastcal_io yaml-cpp yaml-cpp/yaml.h libyaml-cpp-dev)
fastcal_link_library(fastcal_io expat expat.h libexpat1-dev)
# Before version 2, as in Ubuntu 22.04, it was libgeographic-dev.
find_library(FASTCAL_GeographicLib_LIBRARY NAMES GeographicLib Geographic)
fastcal_link_library(fastcal_io GeographicLib GeographicLib/Geocentric.hpp libgeographiclib-dev)
find_path(FASTCAL_NANOFLANN_INCLUDE nanoflann.hpp)
if(NOT FASTCAL_NANOFLANN_INCLUDE)
  fastcal_missing(nanoflann libnanoflann-dev)
endif()
target_include_directories(fastcal_io SYSTEM PRIVATE ${FASTCAL_NANOFLANN_INCLUDE})

include(raw/vision/module.cmake)

# The lidar's worker and the report's page are compiled in as text.
set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS odometry/lidar/kiss_worker.py)
file(READ odometry/lidar/kiss_worker.py worker)
configure_file(odometry/lidar/kiss_worker.hpp.in generated/odometry/lidar/kiss_worker.hpp @ONLY)
include(write/report/page.cmake)
target_include_directories(fastcal_io PRIVATE ${CMAKE_CURRENT_BINARY_DIR}/generated)

# In few units, since Eigen, fmt and yaml-cpp take longer to compile than these files do. What runs once for each
# result needs little optimising.
foreach(source ${sources})
  if(source MATCHES "^(io|raw|read)/" AND NOT source MATCHES "result_file")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP reading)
  elseif(source MATCHES "^odometry/(camera|board)/")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP cameras)
  elseif(source MATCHES "^(odometry|overlap)/")
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP frames)
  else()
    set_source_files_properties(${source} PROPERTIES UNITY_GROUP jobs)
  endif()
endforeach()
set_target_properties(fastcal_io PROPERTIES UNITY_BUILD ${FASTCAL_UNITY} UNITY_BUILD_MODE GROUP)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/fastcal_io.dir/Unity/unity_jobs_cxx.cxx
                            PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O1>)
set_source_files_properties(${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/fastcal_io.dir/Unity/unity_frames_cxx.cxx
                            ${CMAKE_CURRENT_BINARY_DIR}/CMakeFiles/fastcal_io.dir/Unity/unity_cameras_cxx.cxx
                            PROPERTIES COMPILE_OPTIONS $<$<CONFIG:Release>:-O2>)
