# `cpack` in the build folder makes one .deb. The command's shared libraries are required; what only a C++ project needs
# is recommended.
list(TRANSFORM core_libraries REPLACE ".+" "lib\\0-dev" OUTPUT_VARIABLE core_packages)
list(TRANSFORM io_libraries REPLACE ".+" "lib\\0-dev" OUTPUT_VARIABLE io_packages)
list(TRANSFORM io_packages TOLOWER)
list(TRANSFORM io_packages REPLACE "^libexpat-dev$" libexpat1-dev)
string(JOIN ", " CPACK_DEBIAN_PACKAGE_RECOMMENDS libeigen3-dev ${core_packages} ${io_packages})

set(CPACK_GENERATOR DEB)
set(CPACK_PACKAGE_CONTACT "The FastCal contributors <fastcal@example.org>")
set(CPACK_PACKAGE_DESCRIPTION "Finds where each sensor sits on a robot. Holds the command and the C++ libraries.")
set(CPACK_STRIP_FILES ON)
set(CPACK_DEBIAN_FILE_NAME DEB-DEFAULT)
set(CPACK_DEBIAN_PACKAGE_SECTION science)
if(TARGET fastcal_command)
  set(CPACK_DEBIAN_PACKAGE_SHLIBDEPS ON)
endif()
include(CPack)
