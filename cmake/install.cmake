# The headers, the two libraries, the command, and the files behind find_package(fastcal).
include(CMakePackageConfigHelpers)
include(GNUInstallDirs)

set(config_folder ${CMAKE_INSTALL_LIBDIR}/cmake/fastcal)

# A static library passes its private libraries on to whoever links it. Their paths on this machine stay out of the
# export: the package config gets their names, in `libraries_variable`, and looks for them where it is used.
function(fastcal_install_library target libraries_variable)
  get_target_property(links ${target} INTERFACE_LINK_LIBRARIES)
  set(names)
  foreach(link IN LISTS links)
    if(link MATCHES "(LINK_ONLY:.*::|/lib)([^/.>]+)[^/]*$")  # A target such as fmt::fmt, or a path such as /lib/libz.so
      list(APPEND names ${CMAKE_MATCH_2})
      set(link "$<BUILD_INTERFACE:${link}>")
    endif()
    list(APPEND exported_links "${link}")
  endforeach()
  set_property(TARGET ${target} PROPERTY INTERFACE_LINK_LIBRARIES "${exported_links}")
  list(REMOVE_DUPLICATES names)
  list(REMOVE_ITEM names nlohmann_json)  # Headers only.
  set(${libraries_variable} ${names} PARENT_SCOPE)
  install(TARGETS ${target} EXPORT fastcal-targets)
endfunction()

fastcal_install_library(fastcal core_libraries)
install(DIRECTORY include/fastcal DESTINATION include PATTERN io.hpp EXCLUDE PATTERN live.hpp EXCLUDE)
if(FASTCAL_IO)
  set_target_properties(fastcal_io PROPERTIES EXPORT_NAME io)
  fastcal_install_library(fastcal_io io_libraries)
  install(FILES include/fastcal/io.hpp include/fastcal/live.hpp DESTINATION include/fastcal)
endif()
if(TARGET fastcal_vision)
  set_target_properties(fastcal_vision PROPERTIES EXPORT_NAME vision)
  install(TARGETS fastcal_vision EXPORT fastcal-targets DESTINATION ${CMAKE_INSTALL_LIBDIR}/fastcal)
endif()
if(TARGET fastcal_command)
  install(TARGETS fastcal_command)
endif()

install(EXPORT fastcal-targets NAMESPACE fastcal:: DESTINATION ${config_folder})
configure_file(cmake/fastcal-config.cmake.in package/fastcal-config.cmake @ONLY)
write_basic_package_version_file(package/fastcal-config-version.cmake COMPATIBILITY SameMajorVersion)
install(DIRECTORY ${fastcal_BINARY_DIR}/package/ DESTINATION ${config_folder})
install(FILES cmake/fastcal-cameras.cmake DESTINATION ${config_folder})
install(FILES LICENSE DESTINATION ${CMAKE_INSTALL_DATAROOTDIR}/doc/fastcal RENAME copyright)

if(PROJECT_IS_TOP_LEVEL)
  include(cmake/install_deb.cmake)
endif()
