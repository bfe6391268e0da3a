#include "tests/emulator/one_wire.hpp"

namespace gauge::emulator {

void OneWireDevice::reset(bool heard) { enter(heard ? Phase::RomCommand : Phase::Idle); }

void OneWireDevice::enter(Phase phase) {
  phase_ = phase == Phase::Function && gauge_ == nullptr ? Phase::Idle : phase;
  slots_ = taken_ = 0;
  if (phase == Phase::Reading) word_ = gauge_->read(pointer_++ % kAddressCount);
}

bool OneWireDevice::level() const {
  if (phase_ == Phase::ReadRom) return rom_bit(slots_);
  // A search has three slots a bit: the bit, its complement, and the master's choice.
  if (phase_ == Phase::Search) return slots_ % 3 == 2 || rom_bit(slots_ / 3) == (slots_ % 3 == 0);
  if (phase_ != Phase::Reading) return true;
  // A pack that is pulled in mid-read leaves ones.
  return (bench_.reached("vanish") && pointer_ % 16 > 4) || (word_ >> slots_ & 1) != 0;
}

void OneWireDevice::take_byte() {
  if (phase_ == Phase::RomCommand && slots_ == 8) {
    enter(taken_ == 0xCC   ? Phase::Function
          : taken_ == 0x33 ? Phase::ReadRom
          : taken_ == 0x55 ? Phase::MatchRom
          : taken_ == 0xF0 ? Phase::Search
                           : Phase::Idle);
  } else if (phase_ == Phase::Function && slots_ == 24) {
    pointer_ = static_cast<Address>(taken_ >> 8);
    enter((taken_ & 0xFF) == 0x69   ? Phase::Reading
          : (taken_ & 0xFF) == 0x6C ? Phase::Writing
                                    : Phase::Idle);
  } else if (phase_ == Phase::Writing && slots_ == 16) {
    bench_.write(*gauge_, pointer_++, static_cast<Word>(taken_));
    enter(Phase::Writing);
  } else if (phase_ == Phase::Reading && slots_ == 16) {
    enter(Phase::Reading);
  }
}

void OneWireDevice::slot(bool wire) {
  const bool chooses = phase_ == Phase::MatchRom || (phase_ == Phase::Search && slots_ % 3 == 2);
  if (chooses && wire != rom_bit(phase_ == Phase::Search ? slots_ / 3 : slots_))
    return enter(Phase::Idle);
  if (wire && slots_ < 32) taken_ |= 1U << slots_;
  ++slots_;
  const bool has_rom_ended =
      phase_ == Phase::Search
          ? slots_ == 192
          : (phase_ == Phase::ReadRom || phase_ == Phase::MatchRom) && slots_ == 64;
  if (has_rom_ended) return enter(Phase::Function);
  take_byte();
}

}  // namespace gauge::emulator
