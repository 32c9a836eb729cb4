# The module for cameras. fastcal::io looks for it beside its program, and then where it is installed.
include(GNUInstallDirs)
file(RELATIVE_PATH from_binaries ${CMAKE_INSTALL_FULL_BINDIR} ${CMAKE_INSTALL_FULL_LIBDIR}/fastcal)
target_compile_definitions(fastcal_io PRIVATE FASTCAL_MODULES="${CMAKE_INSTALL_FULL_LIBDIR}/fastcal"
                                              FASTCAL_MODULES_FROM_BINARIES="${from_binaries}")
target_link_libraries(fastcal_io PRIVATE -l${CMAKE_DL_LIBS})
if(NOT FASTCAL_CAMERAS)
  return()
endif()

# Debian keeps OpenCV's own CMake files in a package that brings all of its modules.
find_path(FASTCAL_OPENCV_INCLUDE opencv2/aruco.hpp PATH_SUFFIXES opencv4)
set(libraries)
foreach(name opencv_core opencv_imgproc opencv_video opencv_calib3d opencv_aruco turbojpeg png)
  find_library(FASTCAL_${name}_LIBRARY ${name})
  list(APPEND libraries ${FASTCAL_${name}_LIBRARY})
endforeach()
if(NOT FASTCAL_OPENCV_INCLUDE OR libraries MATCHES NOTFOUND)
  message(WARNING "FastCal is built without cameras. For them, on Debian or Ubuntu: "
                  "apt-get install libopencv-contrib-dev libturbojpeg0-dev libpng-dev")
  return()
endif()

file(GLOB module_sources CONFIGURE_DEPENDS raw/vision/opencv/*.cpp)
add_library(fastcal_vision MODULE ${module_sources})
add_library(fastcal::vision ALIAS fastcal_vision)
fastcal_configure(fastcal_vision)
target_include_directories(fastcal_vision PRIVATE ${fastcal_SOURCE_DIR}/include)
target_include_directories(fastcal_vision SYSTEM PRIVATE ${FASTCAL_OPENCV_INCLUDE})
target_link_libraries(fastcal_vision PRIVATE Eigen3::Eigen ${libraries})
target_compile_options(fastcal_vision PRIVATE $<$<CONFIG:Release>:-O1>)
set_target_properties(fastcal_vision PROPERTIES UNITY_BUILD ${FASTCAL_UNITY} CXX_VISIBILITY_PRESET hidden
                                                LIBRARY_OUTPUT_DIRECTORY ${fastcal_BINARY_DIR})
