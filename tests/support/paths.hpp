// Where tests find their inputs and put their outputs.
#pragma once

#include <string>
#include <string_view>

namespace gauge::test {

/// A file of the project, by its path from the root.
std::string source_path(std::string_view relative);
/// A file under tests/fixtures.
std::string fixture(std::string_view name);

/// A new folder that is removed with this object.
class Scratch {
 public:
  Scratch();
  Scratch(const Scratch&) = delete;
  ~Scratch();

  [[nodiscard]] std::string path(std::string_view name = {}) const;
  /// Writes a file, and returns its path.
  std::string write(std::string_view name, std::string_view bytes) const;

 private:
  std::string folder_;
};

}  // namespace gauge::test
