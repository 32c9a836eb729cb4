if(NOT TARGET fastcal_cli)
  message(FATAL_ERROR "FASTCAL_PYTHON needs FASTCAL_IO and FASTCAL_CLI")
endif()
fastcal_find_package(Python Python::Module python3-dev 3.10 COMPONENTS Interpreter Development.Module)
execute_process(COMMAND ${Python_EXECUTABLE} -m nanobind --cmake_dir OUTPUT_VARIABLE nanobind_folder
                OUTPUT_STRIP_TRAILING_WHITESPACE ERROR_QUIET)
find_package(nanobind CONFIG QUIET HINTS ${nanobind_folder})
if(NOT nanobind_FOUND)
  message(FATAL_ERROR "FASTCAL_PYTHON needs nanobind: ${Python_EXECUTABLE} -m pip install nanobind")
endif()

nanobind_add_module(fastcal_python NB_SUPPRESS_WARNINGS NB_DOMAIN fastcal
  bindings/batch.cpp
  bindings/calibrator.cpp
  bindings/jobs.cpp
  bindings/module.cpp
  bindings/options.cpp
  bindings/poses.cpp
  bindings/results.cpp)
fastcal_configure(fastcal_python)
target_compile_definitions(fastcal_python PRIVATE FASTCAL_VERSION="${fastcal_VERSION}")
target_link_libraries(fastcal_python PRIVATE fastcal::io fastcal_cli)
# Our symbols stay inside, so that they cannot clash with another copy of FastCal in the same process.
target_link_options(fastcal_python PRIVATE $<$<PLATFORM_ID:Linux>:LINKER:--exclude-libs,ALL>)
set_target_properties(fastcal_python PROPERTIES OUTPUT_NAME _core LIBRARY_OUTPUT_DIRECTORY fastcal UNITY_BUILD ON)
fastcal_with_cameras(fastcal_python)

# nanobind's own sources are not ours to lint.
get_directory_property(targets BUILDSYSTEM_TARGETS)
list(REMOVE_ITEM targets fastcal_python)
set_target_properties(${targets} PROPERTIES EXPORT_COMPILE_COMMANDS OFF)

if(SKBUILD)
  install(TARGETS fastcal_python DESTINATION fastcal)
  if(TARGET fastcal_vision)
    install(TARGETS fastcal_vision DESTINATION fastcal)
  endif()
else()
  # Links beside the module make this folder of the build a place to import the package from.
  file(GLOB sources CONFIGURE_DEPENDS RELATIVE ${CMAKE_CURRENT_SOURCE_DIR} fastcal/*.py fastcal/*.pyi fastcal/py.typed)
  file(MAKE_DIRECTORY ${CMAKE_CURRENT_BINARY_DIR}/fastcal)
  foreach(source IN LISTS sources)
    file(CREATE_LINK ${CMAKE_CURRENT_SOURCE_DIR}/${source} ${CMAKE_CURRENT_BINARY_DIR}/${source} SYMBOLIC)
  endforeach()
endif()
