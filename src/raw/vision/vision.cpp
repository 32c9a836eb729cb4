#include "raw/vision/vision.hpp"

#include <dlfcn.h>
#include <link.h>

#include <filesystem>

#include "fastcal/error.hpp"
#include "io/escape.hpp"

namespace fastcal::io {
namespace {

constexpr const char* kModuleName = "libfastcal_vision.so";

/// Of the program, or of the Python module, that holds this code.
std::filesystem::path own_folder() {
  Dl_info library{};
  void* map = nullptr;
  std::error_code ignored;
  const bool is_known = dladdr1(kModuleName, &library, &map, RTLD_DL_LINKMAP) != 0;
  const char* name = is_known ? static_cast<const link_map*>(map)->l_name : "";
  return std::filesystem::canonical(*name != '\0' ? name : "/proc/self/exe", ignored).parent_path();
}

const Vision& load_vision() {
  const std::filesystem::path own = own_folder();
  for (const std::filesystem::path& folder :
       {own, own / FASTCAL_MODULES_FROM_BINARIES, std::filesystem::path(FASTCAL_MODULES)}) {
    std::error_code ignored;
    if (!folder.is_absolute() || !std::filesystem::exists(folder / kModuleName, ignored)) continue;
    void* module = dlopen((folder / kModuleName).c_str(), RTLD_NOW | RTLD_LOCAL);
    void* entry = module != nullptr ? dlsym(module, "fastcal_vision") : nullptr;
    if (entry == nullptr) throw Error("the module for cameras cannot be loaded: " + printable(dlerror()));
    return *reinterpret_cast<VisionEntry*>(entry)();
  }
  throw Error(std::string("this FastCal has no module for cameras (") + kModuleName +
              "). Build it again with libopencv-contrib-dev, libturbojpeg0-dev and libpng-dev installed");
}

}  // namespace

const Vision& vision() {
  static const Vision& loaded = load_vision();
  return loaded;
}

}  // namespace fastcal::io
