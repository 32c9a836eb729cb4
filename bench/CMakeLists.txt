fastcal_find_package(fmt fmt::fmt libfmt-dev)

# It prints measurements as JSON lines, which speed.py and experiments.py turn into tables and figures.
add_executable(fastcal_measure
  arms.cpp
  experiments.cpp
  kernel.cpp
  main.cpp
  measure.cpp
  online_cost.cpp
  versus.cpp
  peers/batch_fit.cpp
  peers/hand_eye.cpp
  peers/stereo_world.cpp
  peers/tightly_coupled.cpp)
fastcal_configure(fastcal_measure)
target_include_directories(fastcal_measure PRIVATE .)
target_link_libraries(fastcal_measure PRIVATE fastcal::io fastcal::sim fmt::fmt)

get_target_property(sources fastcal_measure SOURCES)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP instruments)
list(FILTER sources INCLUDE REGEX "^peers/")
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP peers)
# OpenCV declares a Stream of its own, which clang-tidy would take for ours.
set_source_files_properties(peers/hand_eye.cpp PROPERTIES UNITY_GROUP opencv)
set_target_properties(fastcal_measure PROPERTIES UNITY_BUILD ${FASTCAL_UNITY} UNITY_BUILD_MODE GROUP)

set(FASTCAL_PEER_HEADERS "" CACHE PATH "For clang-tidy, which links nothing: the folder that peers/unpack-headers made")
if(FASTCAL_PEER_HEADERS)
  target_include_directories(fastcal_measure SYSTEM PRIVATE ${FASTCAL_PEER_HEADERS})
else()
  fastcal_find_package(Ceres Ceres::ceres libceres-dev 2)
  target_link_libraries(fastcal_measure PRIVATE Ceres::ceres)
endif()
# OpenCV's own CMake files come only with all of its modules.
foreach(module core calib3d)
  fastcal_link_library(fastcal_measure opencv_${module} opencv4/opencv2/${module}.hpp libopencv-${module}-dev)
endforeach()
target_include_directories(fastcal_measure SYSTEM PRIVATE ${FASTCAL_opencv_core_INCLUDE}/opencv4)
