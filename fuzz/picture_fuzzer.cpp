// Any bytes as an image message or a CameraInfo: the decoders give a picture of the stated size or throw Error.

#include <cstdint>
#include <cstdlib>

#include "fastcal/error.hpp"
#include "read/bag/camera_messages.hpp"
#include "read/pictures.hpp"

namespace {

namespace io = fastcal::io;

constexpr int kSide = 32;

template <typename Decode>
void attempt(const Decode& decode) {
  try {
    if (!decode()) std::abort();
  } catch (const fastcal::Error& error) {
    if (*error.what() == '\0') std::abort();
  }
}

}  // namespace

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  const std::string_view bytes(reinterpret_cast<const char*>(data), size);
  for (const bool flag : {false, true}) {
    attempt([&] {
      const io::Image image = io::bag::decode_image("cdr", bytes, flag);
      const bool is_depth = io::holds_depth(image, "/depth");
      io::check_format(image, is_depth);
      const std::size_t values = is_depth ? io::to_depth_map(image, kSide, kSide).values.size()
                                          : io::to_picture(image, kSide, kSide).values.size();
      return values == std::size_t{kSide} * kSide;
    });
    attempt([&] {
      const io::CameraInfo info = io::bag::decode_camera_info("cdr", bytes);
      io::T_rectified_camera(info);
      const io::Lens lens = io::lens_of(info, flag);
      return lens.width > 0 && lens.height > 0 && lens.focal.minCoeff() > 0.0;
    });
  }
  return 0;
}
