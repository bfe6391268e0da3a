// The DS2480B: a serial port on one side, a 1-Wire bus on the other.
#pragma once

#include <optional>
#include <vector>

#include "transports/ds2480b/serial_port.hpp"

namespace gauge::ds2480b {

/// A gauge's speed is strapped by its OD pin; no command changes it.
enum class Speed { Standard, Overdrive };

/// After a lost or a wrong reply these functions throw LinkError, and the next call starts over
/// from a master reset: in the wrong mode, a read's filler bytes would be taken for pulse commands.
class LineDriver {
 public:
  /// Throws if no DS2480B is on the port.
  LineDriver(const std::string& path, Clock& clock);
  LineDriver(const LineDriver&) = delete;
  ~LineDriver();

  [[nodiscard]] const std::string& name() const { return port_.name(); }

  /// Every ROM ID on the bus at this speed, each with a good CRC. Also selects the speed.
  std::vector<RomId> search(Speed speed);
  /// Moves to the highest baud rate at which data bytes cannot overrun the one-byte buffer.
  /// A search byte takes half as long again, so no search may follow.
  void speed_up();

  /// Starts a transaction with a reset pulse, unless one was just sent. False if nobody is there.
  bool begin();

  enum class Then { Stay, Reset };
  /// Writes `out`, checking its echo, then reads `count` bytes, in one round trip. Then::Reset
  /// adds the reset pulse that the next transaction needs.
  Bytes exchange(std::span<const std::uint8_t> out, std::size_t count, Then then);
  /// Whether the last exchange ended in a reset pulse that a device answered.
  [[nodiscard]] bool still_present() const { return presence_at_.has_value(); }

 private:
  void synchronise();
  bool detect();
  bool raise_baud();
  void master_reset();
  std::optional<std::size_t> search_pass(RomId& rom);

  void command(std::uint8_t byte);
  void data(std::uint8_t byte);
  Bytes round_trip(std::size_t count);
  void note_presence(std::uint8_t reply);
  [[nodiscard]] std::uint8_t at_speed(std::uint8_t opcode) const;
  [[noreturn]] void out_of_step(std::string_view what);

  SerialPort port_;
  Clock& clock_;
  Speed speed_ = Speed::Standard;
  bool fast_ = false;
  bool in_step_ = false;
  bool in_data_mode_ = false;
  /// Set by the first trouble: from then on, stale bytes are waited out.
  bool wary_ = false;
  Bytes queued_;
  std::optional<Duration> presence_at_;
};

}  // namespace gauge::ds2480b
