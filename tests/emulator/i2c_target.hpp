// A gauge as an I2C slave, byte by byte.
#pragma once

#include "tests/emulator/bench.hpp"

namespace gauge::emulator {

class I2cTarget {
 public:
  explicit I2cTarget(Bench& bench) : bench_(bench) {}

  /// A START or a repeated START.
  void start();
  void stop();
  /// Returns the acknowledge.
  bool take(std::uint8_t byte);
  std::uint8_t give();

 private:
  enum class Next { Address, Register, Data, Nothing };

  bool take_address(std::uint8_t byte);

  Bench& bench_;
  Next next_ = Next::Nothing;
  bool busy_ = false;
  std::uint8_t slave_ = 0;
  Address pointer_ = 0;
  unsigned words_ = 0;
  std::deque<std::uint8_t> pending_;
};

}  // namespace gauge::emulator
