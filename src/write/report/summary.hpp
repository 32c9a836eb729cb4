#pragma once

// The parts of the page that are plain HTML, and so can be read with scripts off.

#include <string>
#include <vector>

#include "write/report/recorder.hpp"
#include "write/report/subject.hpp"

namespace fastcal::report {

std::string title_html(const Subject& subject);

/// The verdict, each sensor's values, the warnings and the exports.
std::string summary_html(const Subject& subject);

/// What was read, and how much of it there was.
std::string sources_html(const Subject& subject, const std::vector<SensorRecord>& records);

}  // namespace fastcal::report
