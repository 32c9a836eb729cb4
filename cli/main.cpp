#include "run.hpp"

int main(int argc, char** argv) { return fastcal::cli::run(argc, argv); }
