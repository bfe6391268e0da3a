// A DS2480B line driver, after its data sheet.
#include <algorithm>

#include "libgauge/support/crc.hpp"
#include "tests/emulator/adapters.hpp"
#include "tests/emulator/one_wire.hpp"

namespace gauge::emulator {
namespace {

class Ds2480b {
 public:
  explicit Ds2480b(Bench& bench) : bench_(bench) {
    for (sim::Model& gauge : bench.gauges) {
      RomId rom{};
      for (std::size_t i = 0; i < rom.size(); ++i)
        rom.at(i) = gauge.read(0x1BC + i / 2) >> 8 * (i % 2) & 0xFF;
      if (!bench.has("no-gauge")) devices_.emplace_back(bench, &gauge, rom);
    }
    // Its E3h must be doubled in a search and in Match ROM.
    RomId monitor{0x26, 0xE3, 0x24, 0x38, 0, 0, 0, 0};
    monitor.back() = one_wire_crc(std::span(monitor).first(7));
    if (bench.has("ds2438")) devices_.emplace_back(bench, nullptr, monitor);
  }

  Bytes operator()(std::span<const std::uint8_t> bytes, unsigned baud) {
    replies_.clear();
    for (std::size_t i = 0; i < bytes.size(); ++i) {
      const unsigned resets = bench_.transactions;
      bench_.wire_ms += 1e4 / baud_;
      take(bytes[i], baud);
      if (bench_.transactions != resets && i + 1 < bytes.size())
        bench_.violations.insert("bytes were streamed behind a reset");
    }
    if (!replies_.empty()) ++bench_.round_trips;
    if (bench_.has("dead")) replies_.clear();
    if (bench_.reached("drop-reply") && !replies_.empty() && !std::exchange(dropped_, true))
      replies_.pop_back();
    return replies_;
  }

 private:
  enum class Mode { Timing, Command, Data, Escaped };

  void take(std::uint8_t byte, unsigned host_baud) {
    // A pseudo-terminal carries no framing, and its rate may have changed again by now.
    if (byte == 0 && (host_baud != baud_ || mode_ != Mode::Data)) {
      mode_ = Mode::Timing;
      baud_ = 9600;
      searching_ = overdrive_ = false;
    } else if (mode_ == Mode::Timing) {
      mode_ = Mode::Command;
    } else if (mode_ == Mode::Data && byte == 0xE3) {
      mode_ = Mode::Escaped;
    } else if (mode_ == Mode::Data || (mode_ == Mode::Escaped && byte == 0xE3)) {
      if (mode_ == Mode::Escaped) bench_.facts.set("doubled_e3", true);
      mode_ = Mode::Data;
      data(byte, host_baud);
    } else {
      mode_ = byte == 0xE1 ? Mode::Data : Mode::Command;
      if (byte != 0xE1 && byte != 0xE3) command(byte);
    }
  }

  bool slot(bool level) {
    const bool wire =
        level && !bench_.has("shorted") && std::ranges::all_of(devices_, &OneWireDevice::level);
    for (OneWireDevice& device : devices_) device.slot(wire);
    return wire;
  }

  void data(std::uint8_t byte, unsigned host_baud) {
    const double bus_us = (searching_ ? 12 : 8) * (overdrive_ ? 10 : 60);
    if (1e7 / baud_ < bus_us)
      bench_.violations.insert("bytes came faster than the 1-Wire bus runs");
    if (host_baud != baud_) bench_.violations.insert("the two ends disagree on the baud rate");
    if (!searching_) bench_.facts.set("baud", baud_);
    unsigned reply = 0;
    for (int bit = 0; bit < 8; bit += searching_ ? 2 : 1) {
      if (!searching_) {
        reply |= (slot((byte >> bit & 1) != 0) ? 1U : 0U) << bit;
        continue;
      }
      const bool value = slot(true);
      const bool forks = value == slot(true);
      const bool taken = forks && !value ? (byte >> (bit + 1) & 1) != 0 : value;
      slot(taken);
      reply |= ((forks ? 1U : 0U) | (taken ? 2U : 0U)) << bit;
    }
    replies_.push_back(static_cast<std::uint8_t>(reply));
  }

  void reset() {
    ++bench_.transactions;
    const bool gone = bench_.has("vanish") && bench_.transactions > bench_.get("vanish");
    const bool heard =
        !bench_.silent() && !gone && overdrive_ == bench_.has("overdrive") && !devices_.empty();
    for (OneWireDevice& device : devices_) device.reset(heard);
    bench_.wire_ms += overdrive_ ? 0.138 : 1.096;
    replies_.push_back(bench_.has("shorted") ? 0xCC : heard ? 0xCD : 0xCF);
  }

  void command(std::uint8_t byte) {
    constexpr std::array<unsigned, 4> kRates{9600, 19200, 57600, 115200};
    const unsigned kind = byte >> 5;
    if ((byte & 1) == 0 || kind == 7)
      return static_cast<void>(bench_.violations.insert("a pulse or an illegal command was sent"));
    if (kind >= 4) overdrive_ = (byte & 0x0C) == 0x08;
    if (kind == 6) return reset();
    if (kind == 5) {
      searching_ = (byte & 0x10) != 0;
    } else if (kind == 4) {
      replies_.push_back((byte & 0xFC) | (slot((byte & 0x10) != 0) ? 3 : 0));
    } else if (byte == 0x0F) {
      replies_.push_back(
          static_cast<std::uint8_t>(2 * (std::ranges::find(kRates, baud_) - kRates.begin())));
    } else if (byte >> 4 == 7) {
      // The host has not changed its rate yet, so this reply is lost on it.
      baud_ = kRates.at(byte >> 1 & 3);
    } else {
      replies_.push_back(byte & 0xFE);
    }
  }

  Bench& bench_;
  std::vector<OneWireDevice> devices_;
  Bytes replies_;
  Mode mode_ = Mode::Timing;
  unsigned baud_ = 9600;
  bool overdrive_ = false;
  bool searching_ = false;
  bool dropped_ = false;
};

}  // namespace

SerialChip ds2480b_chip(Bench& bench) { return Ds2480b(bench); }

}  // namespace gauge::emulator
