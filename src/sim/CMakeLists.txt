fastcal_find_package(Eigen3 Eigen3::Eigen libeigen3-dev 3.4 NO_MODULE)

add_library(fastcal_sim STATIC arm.cpp driver.cpp hall.cpp mcap_writer.cpp odometer.cpp presets.cpp robot.cpp
                               ros_messages.cpp route.cpp scenario.cpp simulator.cpp)
add_library(fastcal::sim ALIAS fastcal_sim)
fastcal_configure(fastcal_sim)
# Small files that each include Eigen compile several times faster as one.
set_target_properties(fastcal_sim PROPERTIES UNITY_BUILD ON UNITY_BUILD_BATCH_SIZE 0)
target_compile_features(fastcal_sim PUBLIC cxx_std_17)
target_include_directories(fastcal_sim PUBLIC $<BUILD_INTERFACE:${fastcal_SOURCE_DIR}/include>
                                              $<BUILD_INTERFACE:${fastcal_SOURCE_DIR}/src>)
target_link_libraries(fastcal_sim PUBLIC Eigen3::Eigen)
