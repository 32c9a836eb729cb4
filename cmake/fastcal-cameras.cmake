# Puts the module for cameras beside a program, where fastcal::io finds it.
function(fastcal_with_cameras target)
  if(TARGET fastcal::vision)
    add_custom_target(${target}_cameras COMMAND ${CMAKE_COMMAND} -E make_directory $<TARGET_FILE_DIR:${target}>
                      COMMAND ${CMAKE_COMMAND} -E copy_if_different $<TARGET_FILE:fastcal::vision> $<TARGET_FILE_DIR:${target}>)
    add_dependencies(${target} ${target}_cameras)
  endif()
endfunction()
