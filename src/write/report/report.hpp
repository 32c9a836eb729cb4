#pragma once

// One self-contained page that shows whether to trust a result.

#include <cstddef>
#include <string>

#include "write/fleet.hpp"
#include "write/report/recorder.hpp"
#include "write/report/subject.hpp"

namespace fastcal::report {

/// The plots are thinned until the page is no larger than this.
inline constexpr std::size_t kMaxPageBytes = 1'900'000;

std::string to_html(const Subject& subject, const Recorder& recorder);

/// Throws Error now, rather than after the work, when `write` would fail or would destroy something other than a page.
void check_destination(const std::string& path);

void write(const std::string& path, const Subject& subject, const Recorder& recorder);

std::string to_html(const io::Fleet& fleet);
void write(const std::string& path, const std::string& page);

}  // namespace fastcal::report
