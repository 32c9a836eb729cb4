# Our own compile settings, all private, so that nothing reaches a project that links to us.
function(fastcal_configure target)
  target_compile_features(${target} PRIVATE cxx_std_17)
  target_include_directories(${target} PRIVATE ${fastcal_SOURCE_DIR}/src)
  set_target_properties(${target} PROPERTIES CXX_EXTENSIONS OFF POSITION_INDEPENDENT_CODE ON)
  target_compile_options(${target} PRIVATE -Wall -Wextra -Wshadow -fno-math-errno -fno-semantic-interposition
                                           $<$<BOOL:${FASTCAL_WERROR}>:-Werror>)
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
