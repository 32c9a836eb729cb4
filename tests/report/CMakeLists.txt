fastcal_find_package(nlohmann_json nlohmann_json::nlohmann_json nlohmann-json3-dev)

fastcal_add_test(report_test SOURCES report_test.cpp LIBRARIES fastcal::io nlohmann_json::nlohmann_json)
