find_path(FASTCAL_FAST_FLOAT_INCLUDE fast_float/fast_float.h)
if(NOT FASTCAL_FAST_FLOAT_INCLUDE)
  fastcal_missing(fast_float libfast-float-dev)
endif()
target_include_directories(fastcal_io SYSTEM PRIVATE ${FASTCAL_FAST_FLOAT_INCLUDE})

target_sources(fastcal_io PRIVATE
  escape.cpp
  text/cells.cpp
  text/live_line.cpp
  text/numbers.cpp)
