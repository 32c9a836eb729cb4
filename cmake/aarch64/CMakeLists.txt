# `make test-aarch64`: the core, the simulator and their tests. It needs no package of a foreign architecture.
cmake_minimum_required(VERSION 3.22)
project(fastcal_aarch64 LANGUAGES C CXX)

# Every aarch64 processor has NEON, so nothing is chosen at run time and Highway's headers are enough.
find_path(HWY_INCLUDE hwy/highway.h REQUIRED)
add_library(hwy::hwy INTERFACE IMPORTED)
target_include_directories(hwy::hwy INTERFACE ${HWY_INCLUDE})
target_compile_definitions(hwy::hwy INTERFACE HWY_COMPILE_ONLY_STATIC)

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

fastcal_add_test(neon_test SOURCES neon_test.cpp LIBRARIES fastcal::fastcal)

# Highway compiles its NEON code with the cryptographic extension on. A Raspberry Pi 4 lacks it, but qemu's core does not.
add_test(NAME Aarch64.UsesNoCryptographicInstruction COMMAND ${CMAKE_OBJDUMP} --disassemble $<TARGET_FILE:fastcal>)
set_tests_properties(Aarch64.UsesNoCryptographicInstruction PROPERTIES
  PASS_REGULAR_EXPRESSION "\tfmla\t" FAIL_REGULAR_EXPRESSION "\t(aes|sha1|sha256|pmull)")
