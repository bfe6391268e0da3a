#include "tests/support/paths.hpp"

#include <cstdlib>
#include <filesystem>
#include <fstream>

namespace gauge::test {

std::string source_path(std::string_view relative) {
  return std::string(GAUGECTL_SOURCE_DIR "/").append(relative);
}

std::string fixture(std::string_view name) { return source_path("tests/fixtures/").append(name); }

Scratch::Scratch() {
  // Burn tests sync thousands of journals, which costs nothing in memory.
  const std::string disk = std::filesystem::temp_directory_path();
  for (const std::string& parent : {std::string("/dev/shm"), disk}) {
    folder_ = parent + "/gaugectl-test-XXXXXX";
    if (mkdtemp(folder_.data()) != nullptr) return;
  }
  throw std::runtime_error("cannot create " + folder_);
}

Scratch::~Scratch() {
  std::error_code ignored;
  std::filesystem::remove_all(folder_, ignored);
}

std::string Scratch::path(std::string_view name) const { return (folder_ + "/").append(name); }

std::string Scratch::write(std::string_view name, std::string_view bytes) const {
  std::ofstream(path(name), std::ios::binary) << bytes;
  return path(name);
}

}  // namespace gauge::test
