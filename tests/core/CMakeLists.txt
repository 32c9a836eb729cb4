fastcal_add_test(core_test
  SOURCES accuracy_test.cpp awkward_test.cpp calibrator_test.cpp change_test.cpp estimation_test.cpp
          exact_motion_test.cpp faults_test.cpp kind_test.cpp recording_test.cpp selection_test.cpp
          series_test.cpp stations_test.cpp
  LIBRARIES fastcal::fastcal fastcal::sim)
set_target_properties(core_test PROPERTIES UNITY_BUILD ${FASTCAL_UNITY})
if(FASTCAL_SIMD)
  target_sources(core_test PRIVATE kernel_test.cpp)
  target_link_libraries(core_test PRIVATE hwy::hwy)
endif()

fastcal_add_test(allocation_test SOURCES allocation_test.cpp LIBRARIES fastcal::fastcal fastcal::sim)
target_link_options(allocation_test PRIVATE LINKER:--wrap=malloc)
