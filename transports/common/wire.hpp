// What every wire protocol of these gauges has in common.
#pragma once

#include <cstdint>
#include <span>
#include <string_view>
#include <vector>

#include "gauge/bus.hpp"

namespace gauge {

using Bytes = std::vector<std::uint8_t>;

/// Words travel low byte first.
inline Bytes to_wire(std::span<const Word> words) {
  Bytes bytes;
  for (const Word word : words) {
    bytes.push_back(static_cast<std::uint8_t>(word));
    bytes.push_back(static_cast<std::uint8_t>(word >> 8));
  }
  return bytes;
}

inline void from_wire(std::span<const std::uint8_t> bytes, std::span<Word> words) {
  for (std::size_t i = 0; i < words.size(); ++i) {
    words[i] = static_cast<Word>(bytes[2 * i] | bytes[2 * i + 1] << 8);
  }
}

inline constexpr std::string_view kWakeAdvice =
    "a pack in ship mode, or one that is run down, needs a charger to wake it; then check the "
    "wiring, the common ground, and the voltage on the gauge's regulator pins";
inline constexpr std::string_view kContactAdvice =
    "check that the pack is still connected and awake, and that the contacts are sound";

}  // namespace gauge
