#include "terminal.hpp"

#include <fmt/format.h>
#include <unistd.h>

#include <algorithm>
#include <cstdio>
#include <cstdlib>

#include "fastcal/result.hpp"
#include "io/escape.hpp"

namespace fastcal::cli {
namespace {

constexpr std::chrono::milliseconds kFirstDraw{400};
constexpr std::chrono::milliseconds kRedraw{100};
constexpr std::size_t kBarWidth = 30;

/// When standard error fails there is nowhere left to say so.
void write_to_stderr(std::string_view text) { static_cast<void>(std::fwrite(text.data(), 1, text.size(), stderr)); }

bool stderr_is_terminal() {
  const char* kind = std::getenv("TERM");
  return ::isatty(STDERR_FILENO) == 1 && (kind == nullptr || std::string_view(kind) != "dumb");
}

}  // namespace

void report(std::string_view text) {
  std::string lines;
  while (!text.empty()) {
    const std::string_view line = text.substr(0, text.find('\n'));
    lines += io::printable(line) + '\n';
    text.remove_prefix(std::min(text.size(), line.size() + 1));
  }
  write_to_stderr(lines);
}

void report_error(std::string_view message) { report(fmt::format("fastcal: error: {}", message)); }

void report_warning(std::string_view message) { report(fmt::format("fastcal: warning: {}", message)); }

void report_warnings(const std::vector<std::string>& warnings) {
  for (const std::string& warning : warnings) report_warning(warning);
}

void report_diagnostics(const Result& result) {
  for (const Diagnostic& one : result.diagnostics)
    report(fmt::format("fastcal: {}: {}", one.severity == Severity::info ? "note" : "warning", one.message));
}

ProgressBar::ProgressBar()
    : enabled_(stderr_is_terminal()), next_draw_(std::chrono::steady_clock::now() + kFirstDraw) {}

ProgressBar::~ProgressBar() {
  if (drawn_) write_to_stderr("\r\033[K");
}

void ProgressBar::show(const char* stage, double fraction) {
  if (!enabled_) return;
  const auto now = std::chrono::steady_clock::now();
  if (now < next_draw_) return;
  next_draw_ = now + kRedraw;
  drawn_ = true;
  fraction = fraction > 0.0 ? std::min(fraction, 1.0) : 0.0;
  const std::string bar(static_cast<std::size_t>(fraction * kBarWidth), '#');
  write_to_stderr(fmt::format("\r{:<12}[{:<{}}] {:3.0f}%", stage, bar, kBarWidth, 100.0 * fraction));
}

}  // namespace fastcal::cli
