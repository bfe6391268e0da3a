// Whole-file reading and writing.
#pragma once

#include <string>
#include <string_view>

namespace gauge {

/// Owns a file descriptor.
class Descriptor {
 public:
  explicit Descriptor(int fd = -1) : fd_(fd) {}
  Descriptor(Descriptor&& other) noexcept;
  Descriptor& operator=(Descriptor&& other) noexcept;
  ~Descriptor();

  [[nodiscard]] int get() const { return fd_; }
  explicit operator bool() const { return fd_ >= 0; }

 private:
  int fd_;
};

/// The largest file that is read whole. Register logs stream, and have no such limit.
inline constexpr std::size_t kMaxFileBytes = 16 << 20;

/// The bytes of `path`, or of standard input for "-". Throws a Usage error past `limit`.
std::string read_file(const std::string& path, std::size_t limit = kMaxFileBytes);

enum class Readers { Anyone, Owner };

/// Replaces `path` in one step and syncs it to disk, so that a failure leaves the old file whole.
/// A device or a pipe is written to in place.
void write_file(const std::string& path, std::string_view bytes, Readers readers = Readers::Anyone);

bool file_exists(const std::string& path);
/// Creates `path` and the folders above it.
void make_directories(const std::string& path);

}  // namespace gauge
