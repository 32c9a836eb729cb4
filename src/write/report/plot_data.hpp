#pragma once

#include <cstddef>
#include <string>
#include <vector>

#include "write/report/recorder.hpp"
#include "write/report/subject.hpp"

namespace fastcal::report {

/// The JSON that the page's script draws. Series are columns, with null where there is no value.
std::string plot_data(const Subject& subject, const std::vector<SensorRecord>& records, std::size_t buckets);

}  // namespace fastcal::report
