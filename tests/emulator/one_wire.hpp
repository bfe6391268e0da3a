// A 1-Wire device, slot by slot.
#pragma once

#include "tests/emulator/bench.hpp"

namespace gauge::emulator {

class OneWireDevice {
 public:
  /// Without a gauge it has a ROM ID and nothing else, as a DS2438 has for our purposes.
  OneWireDevice(Bench& bench, sim::Model* gauge, RomId rom)
      : bench_(bench), gauge_(gauge), rom_(rom) {}

  void reset(bool heard);
  /// What this device leaves on the wire in the next slot.
  [[nodiscard]] bool level() const;
  /// What the wire was in that slot.
  void slot(bool wire);

 private:
  enum class Phase { Idle, RomCommand, ReadRom, MatchRom, Search, Function, Reading, Writing };

  [[nodiscard]] bool rom_bit(unsigned index) const {
    return (rom_.at(index / 8) >> index % 8 & 1) != 0;
  }
  void enter(Phase phase);
  void take_byte();

  Bench& bench_;
  sim::Model* gauge_;
  RomId rom_;
  Phase phase_ = Phase::Idle;
  unsigned slots_ = 0;
  std::uint32_t taken_ = 0;
  Address pointer_ = 0;
  Word word_ = 0;
};

}  // namespace gauge::emulator
