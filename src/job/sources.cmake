set(job_sources held_poses.cpp job.cpp live_rig.cpp opening.cpp overwrites.cpp progress.cpp robot.cpp settings.cpp threads.cpp)
list(TRANSFORM job_sources PREPEND ${CMAKE_CURRENT_LIST_DIR}/)
target_sources(fastcal_io PRIVATE ${job_sources})
set_source_files_properties(${job_sources} PROPERTIES UNITY_GROUP job)
