fastcal_add_test(io_test
  SOURCES config_test.cpp exports_test.cpp inputs_test.cpp layout_test.cpp spool_test.cpp stamps_test.cpp support.cpp
          text_test.cpp
  LIBRARIES fastcal::io fmt::fmt)
set_target_properties(io_test PROPERTIES UNITY_BUILD ${FASTCAL_UNITY})
fastcal_link_library(io_test yaml-cpp yaml-cpp/yaml.h libyaml-cpp-dev)
fastcal_link_urdfdom(io_test)
