#include "job/threads.hpp"

#include <sched.h>

#include <algorithm>
#include <condition_variable>
#include <deque>
#include <future>
#include <mutex>
#include <system_error>
#include <thread>
#include <utility>

namespace fastcal::job {
namespace {

constexpr std::size_t kBlockSamples = 2048;  // A fifth of a millisecond of parsing: waking a thread costs far less.
constexpr std::size_t kBlocksAhead = 8;
constexpr std::size_t kPrefetched = 16;

/// Not valid when the system has no thread to spare.
template <typename Work>
std::future<void> start_thread(const Work& work) try {
  return std::async(std::launch::async, work);
} catch (const std::system_error&) {
  return {};
}

template <typename List>
std::future<void> take(List& list, typename List::iterator place) {
  std::future<void> taken = std::move(*place);
  list.erase(place);
  return taken;
}

class ReadAhead final : public ObservationSource {
 public:
  /// `source` writes to `live`, of which `shown` is the caller's copy.
  ReadAhead(std::shared_ptr<ObservationSource> source, std::shared_ptr<const io::InputReport> live,
            std::shared_ptr<io::InputReport> shown)
      : source_(std::move(source)), live_(std::move(live)), shown_(std::move(shown)) {}
  ReadAhead(const ReadAhead&) = delete;
  ReadAhead& operator=(const ReadAhead&) = delete;
  ~ReadAhead() override {
    change([&] { stopped_ = true; });
    if (reader_.valid()) reader_.wait();
  }

  bool next(Observation& observation) override {
    while (taken_ == current_.samples.size()) {
      if (current_.error) std::rethrow_exception(std::exchange(current_.error, nullptr));
      if (current_.last) return false;
      take_block();
    }
    // Another core wrote them, and the estimator's work between two calls hides the pattern from the processor.
    __builtin_prefetch(&current_.samples[std::min(taken_ + kPrefetched, current_.samples.size() - 1)]);
    observation = current_.samples[taken_++];
    return true;
  }

 private:
  struct Block {
    std::vector<Observation> samples;
    bool last = false;
    std::exception_ptr error;  ///< What ended the source, after these samples.
    double fraction_read = 0.0;
    Findings findings;
  };

  void fill(Block& block) {
    block.samples.resize(kBlockSamples);
    std::size_t count = 0;
    try {
      while (count < kBlockSamples && source_->next(block.samples[count])) ++count;
    } catch (...) {
      block.error = std::current_exception();
    }
    block.samples.resize(count);
    block.last = count < kBlockSamples;
    block.fraction_read = live_->fraction_read;
    block.findings = live_->findings;
  }

  template <typename Change>
  void change(const Change& apply) {
    {
      const std::lock_guard lock(mutex_);
      apply();
    }
    changed_.notify_one();
  }

  void read_on() {
    for (bool last = false; !last;) {
      Block block;
      {
        std::unique_lock lock(mutex_);
        changed_.wait(lock, [&] { return stopped_ || ready_.size() < kBlocksAhead; });
        if (stopped_) return;
        block = std::exchange(spare_, {});
      }
      fill(block);
      last = block.last;
      change([&] { ready_.push_back(std::move(block)); });
    }
  }

  void take_block() {
    if (reader_.valid()) {
      std::unique_lock lock(mutex_);
      changed_.wait(lock, [&] { return !ready_.empty(); });
      spare_ = std::exchange(current_, std::move(ready_.front()));
      ready_.pop_front();
      lock.unlock();
      changed_.notify_one();
    } else {
      fill(current_);  // A short file is not worth a thread.
      if (!std::exchange(tried_thread_, true) && !current_.last) reader_ = start_thread([this] { read_on(); });
    }
    taken_ = 0;
    shown_->fraction_read = current_.fraction_read;
    shown_->findings = current_.findings;
  }

  std::shared_ptr<ObservationSource> source_;
  std::shared_ptr<const io::InputReport> live_;
  std::shared_ptr<io::InputReport> shown_;
  bool tried_thread_ = false;
  Block current_;
  std::size_t taken_ = 0;

  std::mutex mutex_;  ///< Guards the three after `changed_`.
  std::condition_variable changed_;
  std::deque<Block> ready_;
  Block spare_;
  bool stopped_ = false;
  std::future<void> reader_;
};

}  // namespace

std::size_t available_cores() {
#ifdef __linux__
  if (cpu_set_t cores; sched_getaffinity(0, sizeof cores, &cores) == 0)
    return static_cast<std::size_t>(CPU_COUNT(&cores));
#endif
  return std::max(1U, std::thread::hardware_concurrency());
}

std::size_t read_ahead(io::OpenInputs& opened, std::size_t threads) {
  for (std::size_t i = 0; i < opened.inputs.size() && threads > 0; ++i) {
    // A read from a pipe could not be called off, and files without stamps share their count of rows.
    Input& input = opened.inputs[i];
    if (!opened.reports[i]->is_regular_file || !input.stamped) continue;
    auto shown = std::make_shared<io::InputReport>(*opened.reports[i]);
    input.observations = std::make_unique<ReadAhead>(std::move(input.observations), opened.reports[i], shown);
    opened.reports[i] = std::move(shown);
    --threads;
  }
  return threads;
}

void Helpers::start(const std::function<void()>& work) {
  const auto done = std::find_if(running_.begin(), running_.end(), [](const std::future<void>& each) {
    return each.wait_for(std::chrono::seconds(0)) == std::future_status::ready;
  });
  if (done != running_.end()) take(running_, done).get();
  if (threads_ > 0 && running_.size() == threads_) take(running_, running_.begin()).get();
  std::future<void> started = threads_ > 0 ? start_thread(work) : std::future<void>();
  if (!started.valid()) return work();
  running_.push_back(std::move(started));
}

void Helpers::wait() {
  while (!running_.empty()) take(running_, running_.begin()).get();
}

}  // namespace fastcal::job
