// rosbag2's SQLite storage: tables topics(id, name, type, serialization_format) and messages(topic_id, timestamp,
// data).

#include <fmt/core.h>
#include <sqlite3.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstdio>
#include <cstdlib>
#include <filesystem>
#include <map>
#include <memory>
#include <utility>

#include "io/scratch_file.hpp"
#include "read/bag/container.hpp"

namespace fastcal::io::bag {
namespace {

namespace fs = std::filesystem;

using Statement = std::unique_ptr<sqlite3_stmt, decltype(&sqlite3_finalize)>;

/// SQLite looks at nothing but the file, as it is when opened.
constexpr const char* kImmutable = "?immutable=1";
/// SQLite also reads a write-ahead log. Without locks and in exclusive mode, it indexes that in memory, not in a file.
constexpr const char* kUnlocked = "?vfs=unix-none";

/// File methods for which a page that was cut off is an error. SQLite's own fill it up with zeros, and so invent poses.
struct WholePages : sqlite3_io_methods {
  void install(sqlite3_file& file) {
    static_cast<sqlite3_io_methods&>(*this) = *file.pMethods;
    read_padded = std::exchange(xRead, &read);
    file.pMethods = this;
  }

  static int read(sqlite3_file* file, void* out, int size, sqlite3_int64 offset) {
    const int status = static_cast<const WholePages*>(file->pMethods)->read_padded(file, out, size, offset);
    return status == SQLITE_IOERR_SHORT_READ ? SQLITE_CORRUPT : status;
  }

  decltype(xRead) read_padded;
};

/// A database that is only read. Nothing is locked, created or changed, in it or beside it.
class Database {
 public:
  Database(const std::string& path, const char* access) {
    std::string uri = "file:";
    for (const char letter : path) uri += fmt::format("%{:02x}", static_cast<unsigned char>(letter));
    uri += access;
    sqlite3* opened = nullptr;
    const int status = sqlite3_open_v2(uri.c_str(), &opened, SQLITE_OPEN_READONLY | SQLITE_OPEN_URI, nullptr);
    handle_.reset(opened);
    check(status);
    sqlite3_file* file = nullptr;
    check(sqlite3_file_control(opened, "main", SQLITE_FCNTL_FILE_POINTER, static_cast<void*>(&file)));
    methods_.install(*file);
    sqlite3_db_config(opened, SQLITE_DBCONFIG_NO_CKPT_ON_CLOSE, 1, nullptr);
    // Lets a file be read that is shorter than its header says.
    sqlite3_db_config(opened, SQLITE_DBCONFIG_WRITABLE_SCHEMA, 1, nullptr);
    // The file's own SQL is not run: a view could compute for ever.
    sqlite3_db_config(opened, SQLITE_DBCONFIG_ENABLE_VIEW, 0, nullptr);
    sqlite3_db_config(opened, SQLITE_DBCONFIG_TRUSTED_SCHEMA, 0, nullptr);
  }

  Database(const Database&) = delete;  // SQLite points at `methods_`.
  Database& operator=(const Database&) = delete;

  /// Bounds what the file's own expressions can compute. Before 3.39 SQLite holds every row that it passes to this, an
  /// image's too, so it may be no less than the file.
  void limit_values(std::uint64_t file_bytes) {
    sqlite3_limit(handle_.get(), SQLITE_LIMIT_LENGTH,
                  static_cast<int>(std::clamp<std::uint64_t>(file_bytes, kMessageBytes.most, INT32_MAX)));
  }

  Statement prepare(const char* sql) {
    sqlite3_stmt* statement = nullptr;
    check(sqlite3_prepare_v2(handle_.get(), sql, -1, &statement, nullptr));
    return {statement, &sqlite3_finalize};
  }

  /// False after the last row.
  bool step(const Statement& statement) {
    const int status = sqlite3_step(statement.get());
    if (status != SQLITE_ROW && status != SQLITE_DONE) check(status);
    return status == SQLITE_ROW;
  }

  /// The first column of the first row, or 0.
  std::int64_t run(const char* sql) {
    const Statement statement = prepare(sql);
    return step(statement) ? sqlite3_column_int64(statement.get(), 0) : 0;
  }

 private:
  void check(int status) const {
    if (status == SQLITE_OK) return;
    const std::string cause = printable(sqlite3_errmsg(handle_.get()));
    if (status == SQLITE_CORRUPT || status == SQLITE_NOTADB) throw Damaged(cause);
    throw Error((status == SQLITE_ERROR ? "is not a rosbag2 database: " : "cannot be read: ") + cause);
  }

  WholePages methods_{};
  std::unique_ptr<sqlite3, decltype(&sqlite3_close)> handle_{nullptr, &sqlite3_close};
};

std::string column_bytes(const Statement& row, int column, const Limit& limit) {
  const auto* bytes = static_cast<const char*>(sqlite3_column_blob(row.get(), column));
  const auto size = static_cast<std::size_t>(sqlite3_column_bytes(row.get(), column));
  limit.check(size);
  return bytes == nullptr ? std::string() : std::string(bytes, size);
}

std::map<std::int64_t, Subscription> subscribe_to_topics(Database& database, MessageSink& sink) {
  std::map<std::int64_t, Subscription> subscriptions;
  const Statement topic = database.prepare("SELECT id, name, type, serialization_format FROM topics");
  for (std::size_t count = 1; database.step(topic); ++count) {
    kChannels.check(count);
    const auto name = [&](int column) { return column_bytes(topic, column, kNameBytes); };
    if (const auto subscription = sink.subscribe({name(1), name(2), name(3)})) {
      subscriptions.emplace(sqlite3_column_int64(topic.get(), 0), *subscription);
    }
  }
  return subscriptions;
}

/// Scans the small columns, and fetches `data` only for the rows that are wanted: an image's pages are never touched.
void read_messages(Database& database, std::map<std::int64_t, Subscription> subscriptions, MessageSink& sink,
                   const FileProgress& progress) {
  std::int64_t last_row = 0;
  try {
    last_row = database.run("SELECT max(rowid) FROM messages");
  } catch (const Damaged&) {
    last_row = INT64_MAX;  // The scan will find where the table ends.
  }
  const Statement row =
      database.prepare("SELECT rowid, topic_id, timestamp, length(data) FROM messages ORDER BY rowid");
  const Statement data = database.prepare("SELECT data FROM messages WHERE rowid = ?");
  const auto column = [&](int index) { return sqlite3_column_int64(row.get(), index); };

  std::optional<std::int64_t> previous_row;
  while (database.step(row)) {
    if (previous_row && column(0) <= *previous_row) throw Damaged("rows are out of order");
    previous_row = column(0);
    if (last_row > 0) progress(static_cast<double>(column(0)) / static_cast<double>(last_row));

    const auto wanted = subscriptions.find(column(1));
    if (wanted == subscriptions.end()) continue;
    const Subscription subscription = wanted->second;
    if (sink.wants_only_one(subscription)) subscriptions.erase(wanted);
    if (const auto size = static_cast<std::uint64_t>(column(3)); size > kMessageBytes.most) {
      sink.pass_over(subscription, size);
      continue;
    }
    sqlite3_reset(data.get());
    sqlite3_bind_int64(data.get(), 1, column(0));
    if (!database.step(data)) throw Damaged("a row is missing");
    sink.receive(subscription, static_cast<std::uint64_t>(column(2)), column_bytes(data, 0, kMessageBytes));
  }
}

void read_database(Database& database, const Reading& reading, const FileProgress& progress) {
  database.run("PRAGMA locking_mode = EXCLUSIVE");
  database.run("PRAGMA cell_size_check = ON");
  const auto subscriptions = subscribe_to_topics(database, reading.sink);
  if (subscriptions.empty()) return;
  try {
    read_messages(database, subscriptions, reading.sink, progress);
  } catch (const Damaged& damage) {
    reading.report.warnings.push_back(
        fmt::format("was cut off or is damaged ({}); the messages before that were read", damage.what()));
  }
}

/// SQLite needs to seek, so a compressed database is expanded into a temporary file. Its name is removed as soon as
/// SQLite has it open, so that the space comes back however the program ends.
class ExpandedDatabase {
 public:
  ExpandedDatabase() {
    std::string path = folder_ + "/fastcal-XXXXXX";
    const int descriptor = ::mkstemp(path.data());
    if (descriptor < 0) refuse();
    const std::unique_ptr<const char, int (*)(const char*)> name(path.c_str(), &::unlink);
    file_.reset(::fdopen(descriptor, "wb"));
    if (!file_) refuse();
    database.emplace(path, kUnlocked);
  }

  void fill(const Reading& reading) {
    std::vector<char> block(kMebibyte);
    try {
      while (const std::size_t count = reading.bytes.read_some(block.data(), block.size())) {
        if (std::fwrite(block.data(), 1, count, file_.get()) != count) refuse();
        reading.report_position();
      }
    } catch (const Damaged& damage) {
      reading.report.warnings.push_back(fmt::format("could be decompressed only in part ({})", damage.what()));
    }
    // Bytes 18 and 19 of the header are set to say that there is no write-ahead log, or SQLite would create one.
    if (std::fseek(file_.get(), 18, SEEK_SET) != 0 || std::fputs("\1\1", file_.get()) < 0) refuse();
    if (std::fflush(file_.get()) != 0) refuse();
  }

  std::optional<Database> database;

 private:
  struct Close {
    void operator()(std::FILE* file) const { std::fclose(file); }
  };

  [[noreturn]] void refuse() const {
    throw Error(fmt::format("cannot be decompressed into {}: {}. Set TMPDIR to a folder with room", printable(folder_),
                            std::generic_category().message(errno)));
  }

  std::string folder_ = scratch_folder();
  std::unique_ptr<std::FILE, Close> file_;
};

}  // namespace

void read_sqlite(const Reading& reading, const std::string& path) {
  if (reading.seekable()) {
    // A recorder that crashed may have left its last messages in a write-ahead log.
    std::error_code missing;
    const std::uintmax_t log_bytes = fs::file_size(path + "-wal", missing);
    const bool has_log = log_bytes > 0 && !missing;
    Database database(path, has_log ? kUnlocked : kImmutable);
    database.limit_values(reading.file.size() + (has_log ? log_bytes : 0));
    read_database(database, reading, reading.progress);
    return;
  }
  ExpandedDatabase expanded;
  expanded.fill(reading);
  expanded.database->limit_values(reading.bytes.position());
  read_database(*expanded.database, reading, [](double) {});
}

}  // namespace fastcal::io::bag
