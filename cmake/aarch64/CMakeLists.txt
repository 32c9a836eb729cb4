# `make test-aarch64`: the core, the simulator and their tests.
cmake_minimum_required(VERSION 3.22)
project(fastcal_aarch64 LANGUAGES C CXX)

# Where unpack-highway put it.
find_package(hwy CONFIG REQUIRED PATHS ${CMAKE_BINARY_DIR}/highway/usr NO_DEFAULT_PATH)

set(INSTALL_GTEST OFF CACHE BOOL "")
add_subdirectory(/usr/src/googletest googletest EXCLUDE_FROM_ALL)
foreach(name gtest gtest_main gmock)
  if(NOT TARGET GTest::${name})
    add_library(GTest::${name} ALIAS ${name})
  endif()
endforeach()

set(FASTCAL_IO OFF)
set(FASTCAL_TESTS ON)
enable_testing()
add_subdirectory(../.. fastcal)

include(GoogleTest)
fastcal_add_test(neon_test SOURCES neon_test.cpp LIBRARIES fastcal::fastcal)

# Highway compiles its NEON code with the cryptographic extension on. A Raspberry Pi 4 lacks it, but qemu's core does not.
add_test(NAME Aarch64.UsesNoCryptographicInstruction COMMAND ${CMAKE_OBJDUMP} --disassemble $<TARGET_FILE:fastcal>)
set_tests_properties(Aarch64.UsesNoCryptographicInstruction PROPERTIES
  PASS_REGULAR_EXPRESSION "\tfmla\t" FAIL_REGULAR_EXPRESSION "\t(aes|sha1|sha256|pmull)")
