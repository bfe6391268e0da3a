#include "libgauge/support/files.hpp"

#include <fcntl.h>
#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <cstring>
#include <filesystem>
#include <utility>

#include "gauge/error.hpp"
#include "libgauge/support/text.hpp"

namespace gauge {
namespace {

[[noreturn]] void file_failure(std::string_view verb, const std::string& path, int error) {
  throw Error(Fault::Usage, "file",
              fmt::format("cannot {} {}: {}", verb, printable(path), std::strerror(error)));
}

bool write_all(int fd, std::string_view bytes) {
  while (!bytes.empty()) {
    const ssize_t written = ::write(fd, bytes.data(), bytes.size());
    if (written < 0 && errno != EINTR) return false;
    if (written > 0) bytes.remove_prefix(static_cast<std::size_t>(written));
  }
  return true;
}

}  // namespace

Descriptor::Descriptor(Descriptor&& other) noexcept : fd_(std::exchange(other.fd_, -1)) {}

Descriptor& Descriptor::operator=(Descriptor&& other) noexcept {
  std::swap(fd_, other.fd_);
  return *this;
}

Descriptor::~Descriptor() {
  if (fd_ >= 0) ::close(fd_);
}

std::string read_file(const std::string& path, std::size_t limit) {
  const Descriptor file(path == "-" ? ::dup(STDIN_FILENO)
                                    : ::open(path.c_str(), O_RDONLY | O_CLOEXEC));
  if (!file) file_failure("read", path, errno);
  // Reading straight into the result leaves no stray copy of a secret in a buffer.
  std::string bytes(std::min<std::size_t>(limit + 1, 64 << 10), '\0');
  std::size_t size = 0;
  while (size <= limit) {
    if (size == bytes.size()) bytes.resize(std::min(limit + 1, size * 2));
    const ssize_t count = ::read(file.get(), bytes.data() + size, bytes.size() - size);
    if (count < 0) file_failure("read", path, errno);
    if (count == 0) {
      bytes.resize(size);
      return bytes;
    }
    size += static_cast<std::size_t>(count);
  }
  throw Error(Fault::Usage, "too-large",
              fmt::format("{} is larger than the limit of {} bytes", printable(path), limit));
}

void write_file(const std::string& path, std::string_view bytes, Readers readers) {
  namespace fs = std::filesystem;
  std::error_code ignored;
  if (fs::exists(path, ignored) && !fs::is_regular_file(path, ignored)) {
    const Descriptor stream(::open(path.c_str(), O_WRONLY | O_CLOEXEC));
    if (!stream || !write_all(stream.get(), bytes)) file_failure("write", path, errno);
    return;
  }
  const fs::path resolved = fs::canonical(path, ignored);
  const fs::path target = resolved.empty() ? fs::absolute(path, ignored) : resolved;
  const std::string temporary = fmt::format("{}.{}.tmp", target.string(), ::getpid());
  ::unlink(temporary.c_str());
  const Descriptor file(::open(temporary.c_str(), O_WRONLY | O_CREAT | O_EXCL | O_CLOEXEC,
                               readers == Readers::Owner ? 0600 : 0666));
  if (!file) file_failure("write", path, errno);
  if (!write_all(file.get(), bytes) || ::fsync(file.get()) != 0 ||
      ::rename(temporary.c_str(), target.c_str()) != 0) {
    const int error = errno;
    ::unlink(temporary.c_str());
    file_failure("write", path, error);
  }
  const Descriptor folder(::open(target.parent_path().c_str(), O_RDONLY | O_CLOEXEC));
  if (folder) ::fsync(folder.get());
}

bool file_exists(const std::string& path) { return ::access(path.c_str(), F_OK) == 0; }

void make_directories(const std::string& path) {
  std::error_code error;
  std::filesystem::create_directories(path, error);
  if (error) file_failure("create", path, error.value());
}

}  // namespace gauge
