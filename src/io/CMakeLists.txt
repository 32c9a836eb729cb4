fastcal_find_package(fmt fmt::fmt libfmt-dev)

add_library(fastcal_io STATIC)
add_library(fastcal::io ALIAS fastcal_io)
fastcal_configure(fastcal_io)
target_link_libraries(fastcal_io PUBLIC fastcal::fastcal PRIVATE fmt::fmt -pthread)

include(text/sources.cmake)
include(bag/sources.cmake)
include(scans/sources.cmake)
include(robot/sources.cmake)
include(output/sources.cmake)
include(../report/sources.cmake)
