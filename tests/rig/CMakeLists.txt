fastcal_add_test(rig_test
  SOURCES devices_test.cpp random_robots_test.cpp robot.cpp urdf_test.cpp
  LIBRARIES fastcal::io fmt::fmt)
set_target_properties(rig_test PROPERTIES UNITY_BUILD ${FASTCAL_UNITY})
fastcal_link_urdfdom(rig_test)

# ROS's own tree judges ours. Without it (libtf2-dev), that test is reported as skipped.
find_library(FASTCAL_TF2_LIBRARY tf2)
find_library(FASTCAL_ROSTIME_LIBRARY rostime)
find_path(FASTCAL_TF2_INCLUDE tf2/buffer_core.h)
if(FASTCAL_TF2_LIBRARY AND FASTCAL_ROSTIME_LIBRARY AND FASTCAL_TF2_INCLUDE)
  target_compile_definitions(rig_test PRIVATE FASTCAL_HAVE_TF2)
  target_link_libraries(rig_test PRIVATE ${FASTCAL_TF2_LIBRARY} ${FASTCAL_ROSTIME_LIBRARY})
endif()
