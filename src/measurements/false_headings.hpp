#pragma once

#include "measurements/common/diagnosis.hpp"
#include "streams/recording/prefix.hpp"

namespace fastcal {

/// A course leads the true heading, and a filtered heading lags it. A fit of poses takes its clock offset from the
/// turns, and so shifts along the path. A receiver's heading is therefore dropped if it has another offset than
/// its positions, which are right either way. True if one was.
bool drop_false_headings(std::vector<Prefix>& prefixes, const Diagnosis& diagnosis, const Options& options,
                         Findings& findings);

}  // namespace fastcal
