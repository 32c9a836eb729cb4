#pragma once

// Standard error: messages and progress. Text from users is made printable here.

#include <chrono>
#include <string>
#include <string_view>
#include <vector>

namespace fastcal {
struct Result;
}

namespace fastcal::cli {

/// Text of any number of lines, as it is.
void report(std::string_view text);
void report_error(std::string_view message);
void report_warning(std::string_view message);
void report_warnings(const std::vector<std::string>& warnings);
/// Information as notes, and the rest as warnings.
void report_diagnostics(const Result& result);

/// Appears only on a terminal, and only once the work has lasted a moment. It leaves no trace.
class ProgressBar {
 public:
  ProgressBar();
  ProgressBar(const ProgressBar&) = delete;
  ProgressBar& operator=(const ProgressBar&) = delete;
  ~ProgressBar();

  void show(const char* stage, double fraction);

 private:
  bool enabled_;
  bool drawn_ = false;
  std::chrono::steady_clock::time_point next_draw_;
};

}  // namespace fastcal::cli
