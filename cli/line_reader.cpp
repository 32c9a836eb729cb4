#include "line_reader.hpp"

#include <poll.h>
#include <unistd.h>

#include <cerrno>
#include <system_error>

#include "fastcal/error.hpp"

namespace fastcal::cli {

bool LineReader::read(std::chrono::milliseconds patience, const std::function<void(std::string_view)>& on_line) {
  pollfd input{STDIN_FILENO, POLLIN, 0};
  const int ready = ::poll(&input, 1, static_cast<int>(patience.count()));
  if (ready == 0) return true;
  const ssize_t count = ready < 0 ? -1 : ::read(STDIN_FILENO, chunk_.data(), chunk_.size());
  if (count < 0) {
    if (errno == EINTR || errno == EAGAIN) return true;
    throw Error("cannot read standard input: " + std::generic_category().message(errno));
  }
  if (count == 0) {
    if (!line_.empty()) on_line(line_);
    return false;
  }

  for (std::string_view rest(chunk_.data(), static_cast<std::size_t>(count));;) {
    const std::size_t end = rest.find('\n');
    line_ += rest.substr(0, end).substr(0, max_line_bytes_ + 1 - line_.size());
    if (end == std::string_view::npos) return true;
    on_line(line_);
    line_.clear();
    rest.remove_prefix(end + 1);
  }
}

}  // namespace fastcal::cli
