#include "read/bag/decompress.hpp"

#include <bzlib.h>
#include <lz4frame.h>
#include <zstd.h>

#include <algorithm>
#include <climits>
#include <new>

namespace fastcal::io::bag {
namespace {

/// Feeds a codec one block of input at a time. Frames may follow one another.
class Decompressor : public ByteSource {
 public:
  Decompressor(ByteSource& input, const Limit& limit) : input_(input), limit_(limit) {}
  void ran_out() const final { input_.ran_out(); }

 protected:
  struct Step {
    std::size_t consumed;
    std::size_t produced;
    bool frame_ended;
  };
  virtual Step step(char* in, std::size_t in_size, char* out, std::size_t out_size) = 0;
  [[nodiscard]] virtual bool may_end_here() const { return false; }

 private:
  std::size_t produce(char* out, std::size_t size) final {
    while (true) {
      // The codec is drained before more is read, so that a file that was cut off gives all it can.
      if (inside_frame_ || next_ < filled_) {
        const Step done = step(block_.data() + next_, filled_ - next_, out, size);
        next_ += done.consumed;
        inside_frame_ = !done.frame_ended;
        limit_.check(position() + done.produced);
        if (done.produced > 0) return done.produced;
        if (next_ < filled_) continue;
      }
      filled_ = input_.read_some(block_.data(), block_.size());
      next_ = 0;
      if (filled_ > 0) continue;
      if (inside_frame_ && !may_end_here()) ran_out();
      return 0;
    }
  }

  ByteSource& input_;
  Limit limit_;
  std::array<char, 262144> block_;  // Holds a whole zstd block, which then needs no copy.
  std::size_t filled_ = 0;
  std::size_t next_ = 0;
  bool inside_frame_ = false;
};

class Zstd final : public Decompressor {
 public:
  Zstd(ByteSource& input, const Limit& limit) : Decompressor(input, limit), context_(ZSTD_createDCtx()) {
    if (context_ == nullptr) throw std::bad_alloc();
  }
  ~Zstd() override { ZSTD_freeDCtx(context_); }

 private:
  Step step(char* in, std::size_t in_size, char* out, std::size_t out_size) override {
    ZSTD_inBuffer from{in, in_size, 0};
    ZSTD_outBuffer to{out, out_size, 0};
    const std::size_t status = ZSTD_decompressStream(context_, &to, &from);
    if (ZSTD_isError(status) != 0) throw Damaged(std::string("zstd: ") + ZSTD_getErrorName(status));
    wanted_ = status;
    return {from.pos, to.pos, status == 0};
  }

  /// rosbag2 closes the frame with its last, short read. A file of whole buffers has none, and ends between two blocks.
  [[nodiscard]] bool may_end_here() const override {
    constexpr std::size_t kBlockHeaderBytes = 3;
    return wanted_ == kBlockHeaderBytes && position() > 0 && position() % ZSTD_BLOCKSIZE_MAX == 0;
  }

  ZSTD_DCtx* context_;
  std::size_t wanted_ = 0;  ///< The input that the codec asked for next.
};

class Lz4 final : public Decompressor {
 public:
  Lz4(ByteSource& input, const Limit& limit) : Decompressor(input, limit) {
    if (LZ4F_isError(LZ4F_createDecompressionContext(&context_, LZ4F_VERSION)) != 0) throw std::bad_alloc();
  }
  ~Lz4() override { LZ4F_freeDecompressionContext(context_); }

 private:
  Step step(char* in, std::size_t in_size, char* out, std::size_t out_size) override {
    const std::size_t status = LZ4F_decompress(context_, out, &out_size, in, &in_size, nullptr);
    if (LZ4F_isError(status) != 0) throw Damaged(std::string("lz4: ") + LZ4F_getErrorName(status));
    return {in_size, out_size, status == 0};
  }

  LZ4F_dctx* context_ = nullptr;
};

class Bzip2 final : public Decompressor {
 public:
  Bzip2(ByteSource& input, const Limit& limit) : Decompressor(input, limit) { start(); }
  ~Bzip2() override { BZ2_bzDecompressEnd(&stream_); }

 private:
  void start() {
    if (BZ2_bzDecompressInit(&stream_, 0, 0) != BZ_OK) throw std::bad_alloc();
  }

  Step step(char* in, std::size_t in_size, char* out, std::size_t out_size) override {
    const auto room = static_cast<unsigned>(std::min<std::size_t>(out_size, UINT_MAX));
    stream_.next_in = in;
    stream_.avail_in = static_cast<unsigned>(in_size);
    stream_.next_out = out;
    stream_.avail_out = room;
    const int status = BZ2_bzDecompress(&stream_);
    if (status != BZ_OK && status != BZ_STREAM_END) throw Damaged("bz2: the data is corrupt");
    const Step done{in_size - stream_.avail_in, room - stream_.avail_out, status == BZ_STREAM_END};
    if (done.frame_ended) {
      BZ2_bzDecompressEnd(&stream_);
      start();
    }
    return done;
  }

  bz_stream stream_{};
};

}  // namespace

std::unique_ptr<ByteSource> decompress(ByteSource& input, std::string_view method, const Limit& limit) {
  if (method == "zstd") return std::make_unique<Zstd>(input, limit);
  if (method == "lz4") return std::make_unique<Lz4>(input, limit);
  if (method == "bz2") return std::make_unique<Bzip2>(input, limit);
  throw Error("compression '" + printable(method) + "' is not supported; zstd, lz4 and bz2 are");
}

}  // namespace fastcal::io::bag
