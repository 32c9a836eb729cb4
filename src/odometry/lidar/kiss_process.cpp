#include "odometry/lidar/kiss_process.hpp"

#include <fcntl.h>
#include <spawn.h>
#include <sys/socket.h>
#include <sys/wait.h>
#include <unistd.h>

#include <array>
#include <cerrno>
#include <cstdlib>

#include <algorithm>
#include <sstream>
#include <utility>
#include "io/escape.hpp"
#include "io/paths.hpp"
#include "odometry/lidar/kiss_worker.hpp"

namespace fastcal::io {
namespace {

/// Repeats `move` until all bytes have gone or come. False when the other side has ended.
template <typename Byte, typename Move>
bool transfer(Byte* bytes, std::size_t size, const Move& move) {
  while (size > 0) {
    const ssize_t moved = move(bytes, size);
    if (moved < 0 && errno == EINTR) continue;
    if (moved <= 0) return false;
    bytes += moved;
    size -= static_cast<std::size_t>(moved);
  }
  return true;
}

bool send_all(int socket, const void* bytes, std::size_t size) {
  return transfer(static_cast<const char*>(bytes), size,
                  [&](const char* next, std::size_t left) { return send(socket, next, left, MSG_NOSIGNAL); });
}

bool receive_all(int socket, void* bytes, std::size_t size) {
  return transfer(static_cast<char*>(bytes), size,
                  [&](char* next, std::size_t left) { return recv(socket, next, left, 0); });
}

/// Ours, but with no entry of PYTHONPATH that names the working folder, as an empty one does. Python imports
/// sitecustomize from there before the worker's first line.
std::vector<std::string> workers_environment() {
  constexpr std::string_view kName = "PYTHONPATH=";
  std::vector<std::string> variables;
  for (char** entry = environ; *entry != nullptr; ++entry) {
    std::string& variable = variables.emplace_back(*entry);
    if (variable.rfind(kName, 0) != 0) continue;
    std::istringstream folders(std::exchange(variable, kName).substr(kName.size()));
    for (std::string folder; std::getline(folders, folder, ':');) {
      if (!folder.empty() && !is_same_file(folder, ".")) variable += (variable == kName ? "" : ":") + folder;
    }
  }
  return variables;
}

}  // namespace

KissProcess::KissProcess(std::string python) {
  constexpr int kWorkersDescriptor = 3;
  const char* chosen = std::getenv("FASTCAL_PYTHON");
  if (chosen != nullptr || python.empty()) python = chosen != nullptr ? chosen : "python3";
  std::array<int, 2> ends{};
  if (socketpair(AF_UNIX, SOCK_STREAM | SOCK_CLOEXEC, 0, ends.data()) != 0)
    throw Error("cannot start KISS-ICP: there is no socket to spare");
  socket_ = ends[0];

  posix_spawn_file_actions_t actions;
  posix_spawn_file_actions_init(&actions);
  posix_spawn_file_actions_adddup2(&actions, ends[1], kWorkersDescriptor);
  for (const int standard : {STDIN_FILENO, STDOUT_FILENO, STDERR_FILENO})
    posix_spawn_file_actions_addopen(&actions, standard, "/dev/null", O_RDWR, 0);
  std::string flag = "-c";
  std::string script = kKissWorker;
  const std::array<char*, 4> arguments{python.data(), flag.data(), script.data(), nullptr};
  std::vector<std::string> variables = workers_environment();
  std::vector<char*> environment(variables.size() + 1, nullptr);
  std::transform(variables.begin(), variables.end(), environment.begin(), [](std::string& one) { return one.data(); });
  if (posix_spawnp(&process_, python.c_str(), &actions, nullptr, arguments.data(), environment.data()) != 0)
    process_ = 0;
  posix_spawn_file_actions_destroy(&actions);
  close(ends[1]);

  if (char ready = 0; receive_all(socket_, &ready, 1)) return;
  stop();
  throw Error("point clouds need KISS-ICP, which " + printable(python) + " does not have. Get it with: " +
              shell_quote(python) + " -m pip install kiss-icp. FASTCAL_PYTHON names another Python");
}

KissProcess::~KissProcess() { stop(); }

// The worker ends when its socket does.
void KissProcess::stop() {
  close(socket_);
  while (process_ != 0 && waitpid(process_, nullptr, 0) < 0 && errno == EINTR) continue;
}

// NOLINTNEXTLINE(readability-make-member-function-const): it changes the worker's map.
Pose KissProcess::register_cloud(const std::vector<Eigen::Vector3f>& points, const std::optional<Pose>& predicted) {
  const std::array<std::uint32_t, 2> header{static_cast<std::uint32_t>(points.size()), predicted ? 0U : 1U};
  Eigen::Matrix<double, 4, 4, Eigen::RowMajor> T = predicted.value_or(Pose()).isometry().matrix();
  if (!send_all(socket_, header.data(), sizeof header) || !send_all(socket_, T.data(), sizeof T) ||
      !send_all(socket_, points.data(), points.size() * sizeof points[0]) || !receive_all(socket_, T.data(), sizeof T))
    throw Error("KISS-ICP stopped while it registered a cloud; FastCal needs its version 1.3");
  return {T.topRightCorner<3, 1>(), Quaternion(Eigen::Matrix3d(T.topLeftCorner<3, 3>())).normalized()};
}

}  // namespace fastcal::io
