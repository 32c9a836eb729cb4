target_sources(fastcal_io PRIVATE ../result.cpp)
