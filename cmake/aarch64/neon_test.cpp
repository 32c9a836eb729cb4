#include <gtest/gtest.h>

#include "measurements/pose/kernel.hpp"

// Later versions of Highway add a suffix, as in NEON_WITHOUT_AES.
TEST(Aarch64, UsesNeon) { EXPECT_EQ(std::string(fastcal::instruction_set()).substr(0, 4), "NEON"); }
