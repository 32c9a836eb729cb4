#include <png.h>
#include <turbojpeg.h>

#include <csetjmp>
#include <stdexcept>

#include "raw/vision/opencv/module.hpp"

namespace fastcal::io {
namespace {

using TurboHandle = std::unique_ptr<void, int (*)(tjhandle)>;

void expect_size(std::int64_t width, std::int64_t height, int expected_width, int expected_height) {
  if (width == expected_width && height == expected_height) return;
  throw std::runtime_error("a picture is " + std::to_string(width) + "x" + std::to_string(height) +
                           ", but its calibration is for " + std::to_string(expected_width) + "x" +
                           std::to_string(expected_height));
}

unsigned char* bytes_of(std::string& text) { return reinterpret_cast<unsigned char*>(text.data()); }

std::string unpack_jpeg(std::string_view packed, int width, int height) {
  const TurboHandle handle(tjInitDecompress(), tjDestroy);
  const auto* bytes = reinterpret_cast<const unsigned char*>(packed.data());
  const auto check = [&](int status) {
    if (status != 0) throw std::runtime_error(std::string("a JPEG is damaged: ") + tjGetErrorStr2(handle.get()));
  };
  std::array<int, 4> header{};
  check(tjDecompressHeader3(handle.get(), bytes, packed.size(), header.data(), &header[1], &header[2], &header[3]));
  expect_size(header[0], header[1], width, height);
  std::string grey(static_cast<std::size_t>(width) * static_cast<std::size_t>(height), '\0');
  const int status =
      tjDecompress2(handle.get(), bytes, packed.size(), bytes_of(grey), width, 0, height, TJPF_GRAY, TJFLAG_LIMITSCANS);
  // Many webcams pad their frames, which libjpeg warns of. Any other warning means that part of the picture is made up.
  const std::string_view why = status == 0 ? "" : tjGetErrorStr2(handle.get());
  if (why.find("extraneous bytes") == std::string_view::npos) check(status);
  return grey;
}

class PngReader {
 public:
  explicit PngReader(std::string_view packed)
      : rest_(packed),
        png_(png_create_read_struct(PNG_LIBPNG_VER_STRING, this, fail, [](png_structp, const char*) {})) {
    info_ = png_create_info_struct(png_);
    if (info_ == nullptr) throw std::bad_alloc();
    png_set_read_fn(png_, this, give);
  }
  PngReader(const PngReader&) = delete;
  PngReader& operator=(const PngReader&) = delete;
  ~PngReader() { png_destroy_read_struct(&png_, &info_, nullptr); }

  /// libpng reports errors by longjmp, so what has a destructor is a member.
  std::string read(int width, int height) {
    if (setjmp(png_jmpbuf(png_)) != 0) throw std::runtime_error("a PNG is damaged: " + problem_);
    png_read_info(png_, info_);
    expect_size(png_get_image_width(png_, info_), png_get_image_height(png_, info_), width, height);
    png_set_expand(png_);
    png_set_strip_alpha(png_);
    if ((png_get_color_type(png_, info_) & PNG_COLOR_MASK_COLOR) != 0) png_set_rgb_to_gray_fixed(png_, 1, -1, -1);
    const int passes = png_set_interlace_handling(png_);
    png_read_update_info(png_, info_);
    const std::size_t step = png_get_rowbytes(png_, info_);
    grey_.resize(step * static_cast<std::size_t>(height));
    for (int row = 0; row < passes * height; ++row)
      png_read_row(png_, bytes_of(grey_) + static_cast<std::size_t>(row % height) * step, nullptr);
    return std::move(grey_);
  }

 private:
  static void fail(png_structp png, const char* why) {
    static_cast<PngReader*>(png_get_error_ptr(png))->problem_ = why;
    png_longjmp(png, 1);
  }

  static void give(png_structp png, png_bytep bytes, std::size_t size) {
    std::string_view& rest = static_cast<PngReader*>(png_get_io_ptr(png))->rest_;
    if (size > rest.size()) png_error(png, "it ends early");
    rest.remove_prefix(rest.copy(reinterpret_cast<char*>(bytes), size));
  }

  std::string_view rest_;
  std::string problem_;
  std::string grey_;
  png_structp png_;
  png_infop info_ = nullptr;
};

}  // namespace

std::string OpenCvVision::unpack(std::string_view packed, int width, int height) const {
  return packed.substr(0, 4) == "\x89PNG" ? PngReader(packed).read(width, height) : unpack_jpeg(packed, width, height);
}

std::string OpenCvVision::to_jpeg(const Picture& picture) const {
  constexpr int kQuality = 70;
  const TurboHandle handle(tjInitCompress(), tjDestroy);
  unsigned long size = tjBufSize(picture.width, picture.height, TJSAMP_GRAY);
  std::string packed(size, '\0');
  unsigned char* bytes = bytes_of(packed);
  if (tjCompress2(handle.get(), picture.values.data(), picture.width, 0, picture.height, TJPF_GRAY, &bytes, &size,
                  TJSAMP_GRAY, kQuality, TJFLAG_NOREALLOC) != 0)
    throw std::runtime_error(tjGetErrorStr2(handle.get()));
  packed.resize(size);
  return packed;
}

}  // namespace fastcal::io
