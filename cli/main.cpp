#include <cstdlib>

#include "run.hpp"

#ifdef __GLIBC__
#include <malloc.h>
#endif

int main(int argc, char** argv) {
#ifdef __GLIBC__
  // Each part of a long recording needs the same few large buffers. Given back to the system, they would be paged in
  // anew.
  constexpr int kKeptBytes = 32 << 20;
  mallopt(M_MMAP_THRESHOLD, kKeptBytes);
  mallopt(M_TRIM_THRESHOLD, 2 * kKeptBytes);
  mallopt(M_ARENA_MAX, 1);  // Otherwise each thread would keep a set of its own.
#endif
  return fastcal::cli::run(argc, argv);
}
