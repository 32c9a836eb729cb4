find_path(FASTCAL_NANOFLANN_INCLUDE nanoflann.hpp)
if(NOT FASTCAL_NANOFLANN_INCLUDE)
  fastcal_missing(nanoflann libnanoflann-dev)
endif()
target_include_directories(fastcal_io SYSTEM PRIVATE ${FASTCAL_NANOFLANN_INCLUDE})

set_property(DIRECTORY APPEND PROPERTY CMAKE_CONFIGURE_DEPENDS scans/kiss_worker.py)
file(READ ${CMAKE_CURRENT_LIST_DIR}/kiss_worker.py worker)
configure_file(scans/kiss_worker.hpp.in generated/io/scans/kiss_worker.hpp @ONLY)

set(scan_sources cloud_odometry.cpp floor.cpp informative.cpp key_scan.cpp kiss_process.cpp scan_odometry.cpp)
list(TRANSFORM scan_sources PREPEND scans/)
target_sources(fastcal_io PRIVATE ${scan_sources})
set_source_files_properties(${scan_sources} PROPERTIES UNITY_GROUP scans)
