target_sources(fastcal_io PRIVATE
  ${CMAKE_CURRENT_LIST_DIR}/held_poses.cpp
  ${CMAKE_CURRENT_LIST_DIR}/job.cpp
  ${CMAKE_CURRENT_LIST_DIR}/live_rig.cpp
  ${CMAKE_CURRENT_LIST_DIR}/overwrites.cpp
  ${CMAKE_CURRENT_LIST_DIR}/progress.cpp
  ${CMAKE_CURRENT_LIST_DIR}/settings.cpp
  ${CMAKE_CURRENT_LIST_DIR}/threads.cpp)
