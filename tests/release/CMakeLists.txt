# Built as a user's program is: with none of our flags, and with no way to a private header.
foreach(program cpp_names cpp_names_kinds)
  add_executable(release_${program} ${program}.cpp)
  target_compile_options(release_${program} PRIVATE -O0)
  target_link_libraries(release_${program} PRIVATE fastcal::io)
  add_test(NAME Release.${program} COMMAND release_${program})
endforeach()
