fastcal_link_library(fastcal_io expat expat.h libexpat1-dev)

set(robot_sources robot/choice.cpp robot/joints.cpp robot/tree.cpp robot/urdf.cpp)
target_sources(fastcal_io PRIVATE ${robot_sources})
set_source_files_properties(${robot_sources} PROPERTIES UNITY_GROUP robot)
