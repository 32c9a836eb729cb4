#include "read/bag/camera_messages.hpp"

#include "read/bag/wire_reader.hpp"

namespace fastcal::io::bag {

Image decode_image(std::string_view encoding, std::string_view message, bool is_compressed) {
  WireReader wire(encoding, message);
  Image image;
  image.is_compressed = is_compressed;
  wire.structure([&] {
    std::tie(image.stamp_ns, image.frame) = wire.header();
    if (!is_compressed) {
      image.height = wire.number<std::uint32_t>();
      image.width = wire.number<std::uint32_t>();
    }
    image.format = wire.name();
    if (!is_compressed) {
      image.big_endian = wire.number<std::uint8_t>() != 0;
      image.step = wire.number<std::uint32_t>();
    }
    image.bytes = wire.take(wire.number<std::uint32_t>());
  });
  return image;
}

CameraInfo decode_camera_info(std::string_view encoding, std::string_view message) {
  WireReader wire(encoding, message);
  CameraInfo info;
  const auto by_rows = [&](auto& matrix) {
    for (Eigen::Index i = 0; i < matrix.size(); ++i) wire.reals(&matrix(i / matrix.cols(), i % matrix.cols()), 1);
  };
  wire.structure([&] {
    info.frame = wire.header().second;
    info.height = wire.number<std::uint32_t>();
    info.width = wire.number<std::uint32_t>();
    info.model = wire.name();
    for (auto count = wire.number<std::uint32_t>(); count > 0; --count) wire.reals(&info.D.emplace_back(), 1);
    by_rows(info.K);
    by_rows(info.R);
    by_rows(info.P);
    for (const int axis : {0, 1}) info.binning[axis] = wire.number<std::uint32_t>();
    wire.structure([&] {
      for (const int index : {0, 1, 3, 2}) info.region[index] = wire.number<std::uint32_t>();  // The height is first.
    });
  });
  return info;
}

}  // namespace fastcal::io::bag
