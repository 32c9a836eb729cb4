# Our own compile settings, all private, so that nothing reaches a project that links to us.
function(fastcal_configure target)
  target_compile_features(${target} PRIVATE cxx_std_17)
  target_include_directories(${target} PRIVATE ${fastcal_SOURCE_DIR}/src)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -fno-math-errno -fno-semantic-interposition
                                           $<$<BOOL:${FASTCAL_WERROR}>:-Werror>)
  # GCC spends its time instantiating Eigen's templates, and takes up to twice as long once it has collected garbage. So
  # it may first use half of one core's share of the memory, up to 2 GB.
  cmake_host_system_information(RESULT machine QUERY TOTAL_PHYSICAL_MEMORY NUMBER_OF_LOGICAL_CORES)
  string(REPLACE ";" " * 512 / " heap_kb "${machine}")
  math(EXPR heap_kb "${heap_kb}")
  if(heap_kb GREATER 2000000)
    set(heap_kb 2000000)
  endif()
  target_compile_options(${target} PRIVATE $<$<CXX_COMPILER_ID:GNU>:--param=ggc-min-heapsize=${heap_kb}>)
endfunction()

function(fastcal_missing what debian_package)
  message(FATAL_ERROR "FastCal needs ${what}. On Debian or Ubuntu: apt-get install ${debian_package}")
endfunction()

# find_package, with a failure that names the package to install. A target that a parent project made is used as it is.
macro(fastcal_find_package name target debian_package)
  if(NOT TARGET ${target})
    find_package(${name} ${ARGN} QUIET)
    if(NOT ${name}_FOUND)
      fastcal_missing(${name} ${debian_package})
    endif()
  endif()
endmacro()

# Links `target` privately to a plain C library.
function(fastcal_link_library target library header debian_package)
  find_library(FASTCAL_${library}_LIBRARY ${library})
  find_path(FASTCAL_${library}_INCLUDE ${header})
  if(NOT FASTCAL_${library}_LIBRARY OR NOT FASTCAL_${library}_INCLUDE)
    fastcal_missing(${library} ${debian_package})
  endif()
  target_include_directories(${target} SYSTEM PRIVATE ${FASTCAL_${library}_INCLUDE})
  target_link_libraries(${target} PRIVATE ${FASTCAL_${library}_LIBRARY})
endfunction()

include(${CMAKE_CURRENT_LIST_DIR}/fastcal-cameras.cmake)
