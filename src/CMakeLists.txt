fastcal_find_package(Eigen3 Eigen3::Eigen libeigen3-dev 3.4 NO_MODULE)

add_library(fastcal STATIC
  calibrator.cpp
  change_log.cpp
  check.cpp
  options.cpp
  result.cpp
  rig.cpp
  tracker.cpp
  tracker_state.cpp
  tracker_watch.cpp
  warnings.cpp
  estimation/agreement.cpp
  estimation/evidence.cpp
  estimation/fit.cpp
  estimation/kernel_plain.cpp
  estimation/noise.cpp
  estimation/observability.cpp
  estimation/solve.cpp
  estimation/start.cpp
  motion/keyframer.cpp
  motion/lag_search.cpp
  motion/motion.cpp
  motion/motion_table.cpp
  motion/pairing.cpp
  motion/pose_gate.cpp
  motion/track.cpp
  recording/clock_offset.cpp
  recording/diagnosis.cpp
  recording/log.cpp
  recording/offset_match.cpp
  recording/refinement.cpp
  recording/replay.cpp
  recording/survey.cpp
  recording/trial.cpp
  selection/ageing.cpp
  selection/challenge.cpp
  selection/change_alarm.cpp
  selection/drift.cpp
  selection/memory.cpp
  selection/segment_queue.cpp
  selection/window.cpp
  state/archive.cpp
  state/rig_state.cpp)
add_library(fastcal::fastcal ALIAS fastcal)
fastcal_configure(fastcal)
target_compile_features(fastcal PUBLIC cxx_std_17)
target_include_directories(fastcal PUBLIC $<BUILD_INTERFACE:${fastcal_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_link_libraries(fastcal PUBLIC Eigen3::Eigen)

# Compiled as two units: Eigen's templates are instantiated twice, not once a file, and the hot path inlines across files.
get_target_property(sources fastcal SOURCES)
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP online)
list(FILTER sources INCLUDE REGEX "^(estimation|recording)/")
set_source_files_properties(${sources} PROPERTIES UNITY_GROUP fitting)
set_target_properties(fastcal PROPERTIES UNITY_BUILD ${FASTCAL_UNITY} UNITY_BUILD_MODE GROUP)

if(FASTCAL_SIMD)
  fastcal_find_package(hwy hwy::hwy "libhwy-dev (or configure with -DFASTCAL_SIMD=OFF)" CONFIG)
  target_sources(fastcal PRIVATE estimation/kernel_vector.cpp)
  target_compile_definitions(fastcal PRIVATE FASTCAL_SIMD)
  target_link_libraries(fastcal PRIVATE hwy::hwy)
endif()
