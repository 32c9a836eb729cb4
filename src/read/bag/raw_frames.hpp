#pragma once

// A bag as a source of scans, clouds and images.

#include "raw/source.hpp"
#include "read/bag/bag.hpp"
#include "read/bag/messages.hpp"

namespace fastcal::io {

/// Damage to the files is passed over in silence: an earlier pass has told of it.
class BagFrames final : public RawSource {
 public:
  BagFrames(std::string path, BagProgress progress) : path_(std::move(path)), progress_(std::move(progress)) {}
  void read(const std::vector<std::string>& topics, RawSink& sink) override;

 private:
  std::string path_;
  BagProgress progress_;
};

namespace bag {

/// Empty for a type that is no raw frame.
std::optional<RawHeader::Type> raw_type(MessageType type);

/// Decodes the message for `sink`, if that wants it, and gives it the stamp of `header`: a cloud, that of its
/// sweep's middle.
/// Throws Damaged.
void hand_over(const RawHeader& header, MessageType type, std::string_view encoding, std::string_view message,
               RawSink& sink);

}  // namespace bag
}  // namespace fastcal::io
