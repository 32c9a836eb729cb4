#include "read/pictures.hpp"

#include <fmt/format.h>

#include <algorithm>
#include <cstring>

#include "fastcal/error.hpp"
#include "io/escape.hpp"
#include "raw/vision/vision.hpp"
#include "read/rvl.hpp"

namespace fastcal::io {
namespace {

constexpr std::size_t kDepthHeaderBytes = 12;  // Of compressedDepth: a format, and two floats for inverse depth.

/// Where a pixel's grey level is, among its bytes.
struct PixelLayout {
  std::size_t bytes;  ///< Of one channel.
  std::size_t channels = 1;
  std::size_t first = 0;   ///< Of the channels that count.
  bool is_colour = false;  ///< Three count, and the middle one twice.
};

bool has_part(std::string_view text, std::string_view part) { return text.find(part) != std::string_view::npos; }
bool is_png(std::string_view bytes) { return bytes.substr(0, 4) == "\x89PNG"; }
bool is_jpeg(std::string_view bytes) { return bytes.substr(0, 2) == "\xff\xd8"; }
bool is_packed_depth(const Image& image) { return image.is_compressed && has_part(image.format, "compressedDepth"); }

/// A compressed image's format is like "bgr8; jpeg compressed bgr8", or only "png".
std::string_view encoding_of(const Image& image) {
  constexpr std::size_t kPngBitsAt = 24;
  const std::string_view format = image.format;
  if (!image.is_compressed || has_part(format, ";")) return format.substr(0, format.find(';'));
  return is_png(image.bytes) && image.bytes.size() > kPngBitsAt && image.bytes[kPngBitsAt] == 16 ? "mono16" : "mono8";
}

PixelLayout layout_of(std::string_view encoding) {
  const auto is_among = [&](std::initializer_list<std::string_view> names) {
    return std::find(names.begin(), names.end(), encoding) != names.end();
  };
  const std::size_t bytes = has_part(encoding, "16") ? 2 : 1;
  // The planar forms of YUV begin with all of their grey levels.
  if (is_among({"mono8", "8UC1", "mono16", "16UC1", "nv12", "nv21", "nv24"}) || encoding.substr(0, 6) == "bayer_")
    return {bytes};
  if (is_among({"rgb8", "bgr8", "8UC3", "rgb16", "bgr16", "16UC3"})) return {bytes, 3, 0, true};
  if (is_among({"rgba8", "bgra8", "8UC4", "rgba16", "bgra16", "16UC4"})) return {bytes, 4, 0, true};
  if (is_among({"yuv422", "uyvy"})) return {1, 2, 1};
  if (is_among({"yuv422_yuy2", "yuyv"})) return {1, 2, 0};
  throw Error(fmt::format("the encoding {} is not supported", excerpt(encoding)));
}

/// Rows of values, in the image's own memory or unpacked from it.
class PixelRows {
 public:
  PixelRows(const Image& image, std::string_view packed, PixelLayout raw, int width, int height)
      : layout(raw), bytes_(image.bytes), step_(image.step), big_endian_(image.big_endian) {
    const auto rows = static_cast<std::size_t>(height);
    const auto columns = static_cast<std::size_t>(width);
    if (image.is_compressed) {
      try {
        bytes_ = unpacked_ = vision().unpack(packed, width, height);
      } catch (const std::runtime_error& error) {
        throw Error(printable(error.what()));
      }
      step_ = bytes_.size() / rows;
      layout = {step_ / columns};
      big_endian_ = true;
    } else if (image.width != columns || image.height != rows) {
      throw Error(fmt::format("a picture is {}x{}, but its calibration is for {}x{}", image.width, image.height, width,
                              height));
    }
    if (step_ < columns * layout.bytes * layout.channels || bytes_.size() / rows < step_)
      throw Error("a picture has fewer bytes than its size needs");
  }

  [[nodiscard]] const char* row(int y) const { return bytes_.data() + static_cast<std::size_t>(y) * step_; }
  [[nodiscard]] std::uint32_t at(int x, int y, std::size_t channel = 0) const {
    const char* first =
        row(y) + (static_cast<std::size_t>(x) * layout.channels + layout.first + channel) * layout.bytes;
    std::uint32_t value = 0;
    for (std::size_t i = 0; i < layout.bytes; ++i)
      value = value << 8U | static_cast<unsigned char>(first[big_endian_ ? i : layout.bytes - 1 - i]);
    return value;
  }
  [[nodiscard]] std::uint32_t grey(int x, int y) const {
    return layout.is_colour ? (at(x, y) + 2 * at(x, y, 1) + at(x, y, 2) + 2) / 4 : at(x, y);
  }

  PixelLayout layout;

 private:
  std::string unpacked_;
  std::string_view bytes_;
  std::size_t step_;
  bool big_endian_;
};

template <typename Value, typename At>
Grid<Value> grid_of(int width, int height, const At& at) {
  Grid<Value> grid(width, height);
  for (int y = 0; y < height; ++y) {
    for (int x = 0; x < width; ++x) grid.row(y)[x] = static_cast<Value>(at(x, y));
  }
  return grid;
}

/// Sixteen bits may hold ten, or a few degrees of temperature, so the range in use is spread over eight.
Picture narrowed(const Grid<std::uint16_t>& wide) {
  const auto [least, most] = std::minmax_element(wide.values.begin(), wide.values.end());
  const int low = *least;
  const int range = std::max(*most - low, 255);
  return grid_of<std::uint8_t>(wide.width, wide.height,
                               [&](int x, int y) { return (wide.row(y)[x] - low) * 255 / range; });
}

/// The 3×3 binomial filter gives (R + 2G + B) / 4 at every pixel of every Bayer pattern, and shifts nothing.
Picture without_mosaic(const Picture& mosaic) {
  const auto mirrored = [](int index, int size) { return index < 0 ? 1 : index == size ? size - 2 : index; };
  const auto across = [&](int x, int y) {
    const std::uint8_t* row = mosaic.row(mirrored(y, mosaic.height));
    return row[mirrored(x - 1, mosaic.width)] + 2 * row[x] + row[mirrored(x + 1, mosaic.width)];
  };
  return grid_of<std::uint8_t>(mosaic.width, mosaic.height, [&](int x, int y) {
    return (across(x, y - 1) + 2 * across(x, y) + across(x, y + 1) + 8) / 16;
  });
}

}  // namespace

bool holds_depth(const Image& image, std::string_view topic) {
  const std::string_view encoding = encoding_of(image);
  if (is_packed_depth(image)) return true;
  for (const char* other : {"/ir/", "infra", "thermal", "disparity", "confidence"}) {
    if (has_part(topic, other)) return false;
  }
  return encoding == "16UC1" || encoding == "32FC1" || (encoding == "mono16" && has_part(topic, "depth"));
}

void check_format(const Image& image, bool is_depth) {
  if (!image.is_compressed) return void(is_depth ? PixelLayout{} : layout_of(image.format));
  const bool is_named =
      has_part(image.format, "png") || has_part(image.format, "jpeg") || has_part(image.format, "jpg");
  if (!is_packed_depth(image) && !is_png(image.bytes) && !is_jpeg(image.bytes) && !is_named)
    throw Error(fmt::format("the codec {} is not supported; JPEG, PNG and compressedDepth are", excerpt(image.format)));
}

Picture to_picture(const Image& image, int width, int height) {
  check_format(image, false);
  const PixelRows rows(image, image.bytes, image.is_compressed ? PixelLayout{1} : layout_of(image.format), width,
                       height);
  const auto grey = [&](int x, int y) { return rows.grey(x, y); };
  Picture picture;
  if (rows.layout.bytes > 1) {
    picture = narrowed(grid_of<std::uint16_t>(width, height, grey));
  } else if (rows.layout.channels > 1) {
    picture = grid_of<std::uint8_t>(width, height, grey);
  } else {
    picture = Picture(width, height);
    for (int y = 0; y < height; ++y) std::memcpy(picture.row(y), rows.row(y), static_cast<std::size_t>(width));
  }
  return encoding_of(image).substr(0, 6) == "bayer_" ? without_mosaic(picture) : picture;
}

DepthMap to_depth_map(const Image& image, int width, int height) {
  constexpr float kMetresPerStep = 1e-3F;  // As REP 118 has it.
  const bool is_real = encoding_of(image) == "32FC1";
  std::string_view packed = image.bytes;
  std::array<float, 3> header{};
  if (is_packed_depth(image)) {
    if (packed.size() < kDepthHeaderBytes) throw Error("a depth image is shorter than its header");
    std::memcpy(header.data(), packed.data(), kDepthHeaderBytes);
    packed.remove_prefix(kDepthHeaderBytes);
  }
  const auto metres = [&](std::uint32_t value) {
    if (!is_real) return kMetresPerStep * static_cast<float>(value);
    if (image.is_compressed) return value == 0 ? 0.0F : header[1] / (static_cast<float>(value) - header[2]);
    float real = 0.0F;
    std::memcpy(&real, &value, sizeof real);
    return real;
  };
  if (is_packed_depth(image) && has_part(image.format, "rvl")) {
    const Grid<std::uint16_t> values = unpack_rvl(packed, width, height);
    return grid_of<float>(width, height, [&](int x, int y) { return metres(values.row(y)[x]); });
  }
  const PixelRows rows(image, packed, {is_real ? 4U : 2U}, width, height);
  if (rows.layout.bytes == 1) throw Error("a depth image was compressed to 8 bits, which loses its depths");
  return grid_of<float>(width, height, [&](int x, int y) { return metres(rows.at(x, y)); });
}

Picture shrunk(Picture picture, int factor) {
  if (factor == 1) return picture;
  return grid_of<std::uint8_t>(picture.width / factor, picture.height / factor, [&](int x, int y) {
    int sum = factor * factor / 2;
    for (int row = 0; row < factor; ++row) {
      const std::uint8_t* first = picture.row(factor * y + row) + std::ptrdiff_t{factor} * x;
      for (int column = 0; column < factor; ++column) sum += first[column];
    }
    return sum / (factor * factor);
  });
}

}  // namespace fastcal::io
