#pragma once

#include <cstdlib>  // Tells which C library this is.

// FASTCAL_HOT goes before the definition of a function that much of the time is spent in, and that throws nothing. Its
// callees are inlined. Distributions compile for the oldest x86-64, so there GCC also makes a copy with AVX2 and fused
// multiply-add, which the loader picks if the processor has them. The copies differ in their rounding.
#if !defined(NDEBUG) || defined(__SANITIZE_THREAD__)
#define FASTCAL_HOT
#elif defined(FASTCAL_SIMD) && defined(__x86_64__) && defined(__GLIBC__) && !defined(__clang__) && __GNUC__ >= 12
#define FASTCAL_HOT __attribute__((flatten, target_clones("default", "arch=x86-64-v3")))
#else
#define FASTCAL_HOT __attribute__((flatten))
#endif
