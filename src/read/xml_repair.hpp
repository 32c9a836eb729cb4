#pragma once

// ROS reads URDFs with TinyXML, which forgives much that XML forbids.

#include <string>
#include <string_view>
#include <vector>

namespace fastcal::io {

/// A well-formed copy of such text, with the same lines. It has no declaration and no comments.
class RepairedXml {
 public:
  explicit RepairedXml(std::string_view original);

  [[nodiscard]] const std::string& text() const { return text_; }
  /// The place in the original of the byte at `place`.
  [[nodiscard]] std::size_t original_place(std::size_t place) const;

 private:
  void copy(std::size_t count);
  void insert(std::string_view added);
  void blank_through(std::string_view end);
  void copy_character();
  void copy_tag();
  void copy_value();

  std::string_view rest_;
  std::string text_;
  std::vector<std::size_t> inserted_;  ///< The places of the bytes that the original lacks.
  bool has_entities_;
};

}  // namespace fastcal::io
