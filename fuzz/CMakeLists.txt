# Each NAME_fuzzer.cpp becomes the program NAME_fuzzer, and a short, repeatable test that starts from seeds/NAME.

set(FASTCAL_FUZZ_RUNS 3000 CACHE STRING "Inputs that each fuzzer tries as a test")

# Coverage guides the fuzzers. Tracing comparisons too would slow the estimator's tests in the same build severalfold.
target_compile_options(fastcal_io PRIVATE -fsanitize=fuzzer-no-link)
target_compile_options(fastcal PRIVATE -fsanitize=fuzzer-no-link -fno-sanitize-coverage=trace-cmp)

file(GLOB fuzzers CONFIGURE_DEPENDS *_fuzzer.cpp)
foreach(source IN LISTS fuzzers)
  cmake_path(GET source STEM fuzzer)
  string(REGEX REPLACE "_fuzzer$" "" name ${fuzzer})
  add_executable(${fuzzer} ${source})
  fastcal_configure(${fuzzer})
  target_compile_options(${fuzzer} PRIVATE -fsanitize=fuzzer)
  target_link_options(${fuzzer} PRIVATE -fsanitize=fuzzer)
  target_link_libraries(${fuzzer} PRIVATE fastcal::io)
  if(name STREQUAL picture)
    fastcal_with_cameras(${fuzzer})
  endif()

  # Seeds are named one by one: given their folder, libFuzzer would add its finds to it.
  file(GLOB seeds CONFIGURE_DEPENDS seeds/${name}/*)
  if(seeds)
    list(JOIN seeds "," seeds)
    set(seeds "-seed_inputs=${seeds}")
  endif()
  set(runs ${FASTCAL_FUZZ_RUNS})
  if(name STREQUAL state)  # Each of its inputs runs the estimator too.
    math(EXPR runs "${runs} / 10")
  endif()
  add_test(NAME fuzz.${name} COMMAND ${fuzzer} -seed=1 -runs=${runs} -timeout=60 ${seeds})
  set_tests_properties(fuzz.${name} PROPERTIES LABELS fuzz)
endforeach()
