// The two 8-bit checksums that gauges use.
#pragma once

#include <cstdint>
#include <span>

namespace gauge {

/// The 1-Wire CRC, x^8 + x^5 + x^4 + 1. It is 0 over a whole ROM ID that is intact.
constexpr std::uint8_t one_wire_crc(std::span<const std::uint8_t> bytes) {
  unsigned crc = 0;
  for (const std::uint8_t byte : bytes) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) crc = (crc & 1) != 0 ? crc >> 1 ^ 0x8C : crc >> 1;
  }
  return static_cast<std::uint8_t>(crc);
}

/// The SMBus packet error code, x^8 + x^2 + x + 1.
constexpr std::uint8_t smbus_pec(std::span<const std::uint8_t> bytes) {
  unsigned crc = 0;
  for (const std::uint8_t byte : bytes) {
    crc ^= byte;
    for (int bit = 0; bit < 8; ++bit) crc = ((crc & 0x80) != 0 ? crc << 1 ^ 0x07 : crc << 1) & 0xFF;
  }
  return static_cast<std::uint8_t>(crc);
}

}  // namespace gauge
