fastcal_find_package(Eigen3 Eigen3::Eigen libeigen3-dev 3.4 NO_MODULE)

add_library(fastcal STATIC
  options.cpp
  result.cpp)
add_library(fastcal::fastcal ALIAS fastcal)
fastcal_configure(fastcal)
target_compile_features(fastcal PUBLIC cxx_std_17)
target_include_directories(fastcal PUBLIC $<BUILD_INTERFACE:${fastcal_SOURCE_DIR}/include> $<INSTALL_INTERFACE:include>)
target_link_libraries(fastcal PUBLIC Eigen3::Eigen)
