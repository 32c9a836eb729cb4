# Built as a user's program is: with none of our flags, and with no way to a private header.
add_executable(release_cpp_names cpp_names.cpp)
target_compile_options(release_cpp_names PRIVATE -O0)
target_link_libraries(release_cpp_names PRIVATE fastcal::io)
add_test(NAME Release.CppNames COMMAND release_cpp_names)
