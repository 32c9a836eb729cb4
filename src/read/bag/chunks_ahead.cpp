// Decompressing and checksumming take most of a bag's time, so other threads do that for the chunks ahead. Their work
// is used only when they met nothing unusual. Otherwise the one reader goes on alone, and so the result is the same.

#include "batch/workers.hpp"
#include "read/bag/chunked_reader.hpp"

namespace fastcal::io::bag {
namespace {

constexpr std::size_t kChunksInTurn = 16;  // A few milliseconds of work, against a tenth of one to start a thread.
constexpr std::size_t kMostHelpers = 3;
constexpr std::size_t kMostKeptBytes = 2 * kMebibyte;  // By each. It then leaves the rest of its turn.

}  // namespace

/// Reads a stretch of the file with a reader of its own, and keeps the messages.
class ChunkedReader::Helper final : public MessageSink {
 public:
  explicit Helper(const ChunkedReader& main)
      : file_(&main.reading_.file), reader_(main.reader_like({file_, file_, *this, progress_, report_})) {
    reader_->channels_ = main.channels_;
    reader_->sampled_ = main.sampled_;
    reader_->chunk_is_wanted_ = main.chunk_is_wanted_;
  }

  void read(std::uint64_t from, std::uint64_t to) try {
    from_ = from;
    file_.seek(from);
    bool more = true;
    while (more && file_.position() < to && messages_.bytes() < kMostKeptBytes)
      more = reader_->walk(file_.position() + 1);
    usual_ = more && report_.warnings.empty() && !reader_->learned_ && reader_->damaged_places_ == 0 &&
             reader_->orphan_messages_ == 0;
  } catch (const std::exception&) {
    usual_ = false;
  }

  /// Moves `main` past the stretch, if it stands at its start and all was as the index said.
  bool hand_to(ChunkedReader& main) {
    const Reading& reading = main.reading_;
    if (!usual_ || reading.file.position() != from_) return false;
    messages_.move_to(reading.sink);
    main.delivered_unchecked_ = main.delivered_unchecked_ || reader_->delivered_unchecked_;
    reading.report.compression.merge(report_.compression);
    reading.file.seek(file_.position());
    return true;
  }

 private:
  std::optional<Subscription> subscribe(const Channel& /*channel*/) override { return std::nullopt; }
  void receive(Subscription subscription, std::uint64_t log_time_ns, std::string_view message) override {
    Memory bytes(message);
    messages_.add(subscription, log_time_ns, bytes, message.size());
  }
  void pass_over(Subscription subscription, std::uint64_t size) override {
    messages_.add_passed_over(subscription, size);
  }

  File file_;
  FileProgress progress_ = [](double /*share*/) {};
  FileReport report_;
  std::unique_ptr<ChunkedReader> reader_;
  MessageBuffer messages_;
  std::uint64_t from_ = 0;
  bool usual_ = false;
};

bool ChunkedReader::walk_with(Workers& workers) {
  std::vector<std::uint64_t> turns;  // Where each starts.
  std::size_t wanted = 0;
  for (const auto& [offset, is_wanted] : chunk_is_wanted_) {
    if (is_wanted && ++wanted % kChunksInTurn == 0) turns.push_back(offset);
  }
  if (turns.size() < 2 || !index_names_all_channels_) return true;
  std::vector<std::shared_ptr<Helper>> helpers(std::min(workers.threads(), kMostHelpers));
  for (auto& helper : helpers) helper = std::make_shared<Helper>(*this);

  for (std::size_t next = 0; !helpers.empty() && next + 1 < turns.size(); next += helpers.size() + 1) {
    helpers.resize(std::min(helpers.size(), turns.size() - 1 - next));
    for (std::size_t i = 0; i < helpers.size(); ++i)
      workers.start(
          [helper = helpers[i], from = turns[next + i], to = turns[next + i + 1]] { helper->read(from, to); });
    const bool more = walk(turns[next]);
    workers.wait();
    if (!more) return false;
    for (std::size_t i = 0; i < helpers.size(); ++i) {
      if (!helpers[i]->hand_to(*this)) return true;
      if (!walk(turns[next + i + 1])) return false;
    }
  }
  return true;
}

}  // namespace fastcal::io::bag
