// A gauge serves 000h-0FFh and 100h-1FFh at two I2C addresses, and other tools dump each as 00-FF.
#pragma once

#include <optional>
#include <string>
#include <string_view>
#include <vector>

#include "gauge/snapshot.hpp"

namespace gauge::formats {

/// The value is the half's first address.
enum class Half : Address { Lower = 0x000, Upper = 0x100 };

/// A run of words in rising order, addressed as the file has them.
struct Dump {
  struct Entry {
    Address address = 0;
    Word value = 0;
    std::size_t line = 0;
  };

  std::string file;
  std::vector<Entry> entries;
  /// What the title or the command above it says.
  std::optional<Half> titled;
  /// It starts its file or a table, and so is not just some lines out of order.
  bool stands_alone = false;
};

/// By I2C address, in 7 bits or in the data sheets' 8.
std::optional<Half> half_at(unsigned i2c_address);
/// By a command, a path or a title: "i2cdump -y 1 0x0b w", "regmap/1-000b/registers".
std::optional<Half> half_mentioned(std::string_view text);
/// By a DevName or a ROM ID among words 00-FF.
std::optional<Half> half_shown(const Words& words);

/// Adds the dumps' words to `snapshot`. Throws where a dump could be of either half.
void place_dumps(const std::vector<Dump>& dumps, Snapshot& snapshot);

}  // namespace gauge::formats
