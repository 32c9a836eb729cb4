fastcal_find_package(fmt fmt::fmt libfmt-dev)

add_executable(fastcal_accuracy EXCLUDE_FROM_ALL simulated.cpp)
fastcal_configure(fastcal_accuracy)
target_include_directories(fastcal_accuracy PRIVATE ${fastcal_SOURCE_DIR}/tests)
target_link_libraries(fastcal_accuracy PRIVATE fastcal::fastcal fastcal::sim fmt::fmt)
