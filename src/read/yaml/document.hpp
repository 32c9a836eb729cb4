#pragma once

// A YAML file whose errors give their line.

#include <yaml-cpp/yaml.h>

#include <functional>
#include <string>
#include <string_view>
#include <utility>
#include <vector>

#include "fastcal/error.hpp"
#include "read/text/line_reader.hpp"

namespace fastcal::io::yaml {

/// An Error that already says where it is.
struct LocatedError : Error {
  explicit LocatedError(const Error& error) : Error(error) {}
};

/// The keys that a map may have, each with the handler of its value.
using Keys = std::vector<std::pair<std::string_view, std::function<void(const YAML::Node&)>>>;

class Document {
 public:
  /// `noun` is what its errors call it.
  explicit Document(const std::string& path, const char* noun = "config") : file_(path), root_(load(noun)) {}

  [[nodiscard]] const std::string& path() const { return file_.path(); }
  [[nodiscard]] const YAML::Node& root() const { return root_; }
  [[nodiscard]] LocatedError error(const YAML::Mark& mark, const std::string& message) const;

  /// Calls the handlers in the order of `keys`, whatever the file's order. Only known keys are ever descended into, so
  /// no arrangement of aliases can make this take long.
  void read_map(const YAML::Node& map, const Keys& keys) const;

  /// Runs `action`, and puts the file, the line and `context` before the message of any Error.
  void at(const YAML::Mark& mark, const std::string& context, const std::function<void()>& action) const;

 private:
  YAML::Node load(const char* noun);

  LineReader file_;
  YAML::Node root_;
};

}  // namespace fastcal::io::yaml
