#include "transports/ds2480b/ds2480b.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "gauge/chip.hpp"
#include "libgauge/support/crc.hpp"
#include "libgauge/support/text.hpp"
#include "transports/ds2480b/line_driver.hpp"

namespace gauge::ds2480b {
namespace {

using Then = LineDriver::Then;

enum OneWireCommand : std::uint8_t {
  kReadRom = 0x33,
  kMatchRom = 0x55,
  kReadData = 0x69,
  kWriteData = 0x6C,
  kSkipRom = 0xCC,
};
/// The DS2438 battery monitor has this family code too.
constexpr std::uint8_t kGaugeFamily = 0x26;
constexpr int kSurveyTries = 4;

/// Selects the device with `rom`, or the only one.
Bytes selection(const std::optional<RomId>& rom) {
  Bytes bytes{rom ? kMatchRom : kSkipRom};
  if (rom) std::ranges::copy(*rom, std::back_inserter(bytes));
  return bytes;
}

Bytes function(Bytes bytes, OneWireCommand command, Address address) {
  bytes.push_back(command);
  std::ranges::copy(to_wire({&address, 1}), std::back_inserter(bytes));
  return bytes;
}

LinkError vanished(const LineDriver& line, std::string_view doing, Address address) {
  return {"no-device",
          fmt::format("the gauge on {} stopped answering while {} {}", line.name(), doing,
                      hex_address(address)),
          std::string(kContactAdvice)};
}

/// A device that leaves in mid-read gives ones, so one must answer a reset afterwards as well.
void read_words(LineDriver& line, const std::optional<RomId>& rom, Address address,
                std::span<Word> words) {
  if (!line.begin()) throw vanished(line, "reading", address);
  const Bytes bytes =
      line.exchange(function(selection(rom), kReadData, address), 2 * words.size(), Then::Reset);
  if (!line.still_present()) throw vanished(line, "reading", address);
  from_wire(bytes, words);
}

/// A DS2438 does not know Read Data, and an absent device cannot answer it: both give all ones.
bool has_dev_name(LineDriver& line, const RomId& rom) {
  Word dev_name = 0;
  read_words(line, rom, kDevNameAddress, {&dev_name, 1});
  return dev_name != 0xFFFF;
}

struct Survey {
  std::vector<RomId> devices;
  std::vector<RomId> gauges;
};

/// Leaves the line at the speed where the wanted gauge, or any gauge, was found.
Survey survey_once(LineDriver& line, const std::optional<RomId>& wanted) {
  Survey survey;
  for (const Speed speed : {Speed::Standard, Speed::Overdrive}) {
    for (const RomId& rom : line.search(speed)) {
      survey.devices.push_back(rom);
      if (rom[0] == kGaugeFamily && has_dev_name(line, rom)) survey.gauges.push_back(rom);
    }
    if (wanted ? std::ranges::count(survey.gauges, *wanted) != 0 : !survey.gauges.empty()) break;
  }
  return survey;
}

std::string rom_list(const std::vector<RomId>& roms) {
  std::vector<std::string> names;
  names.reserve(roms.size());
  for (const RomId& rom : roms) names.push_back(hex_bytes(rom));
  return join(names);
}

/// Finds at least one gauge, and `wanted` among them. It only reads, so it may try again.
Survey survey_bus(LineDriver& line, const std::optional<RomId>& wanted) {
  for (int tries = 1;; ++tries) {
    try {
      Survey survey = survey_once(line, wanted);
      if (survey.devices.empty()) {
        throw LinkError("no-device",
                        fmt::format("nothing answers on the 1-Wire bus of {}", line.name()),
                        std::string(kWakeAdvice));
      }
      if (survey.gauges.empty()) {
        throw LinkError("no-device",
                        fmt::format("no gauge is among the 1-Wire devices on {}: {}", line.name(),
                                    rom_list(survey.devices)),
                        "a gauge has family code 26 and a DevName; a DS2438 has only the code");
      }
      if (wanted && std::ranges::count(survey.gauges, *wanted) == 0) {
        throw LinkError(
            "no-device",
            fmt::format("no gauge on {} has ROM ID {}", line.name(), hex_bytes(*wanted)),
            fmt::format("these are there: {}", rom_list(survey.gauges)));
      }
      return survey;
    } catch (const LinkError&) {
      if (tries == kSurveyTries) throw;
    }
  }
}

class OneWireBus final : public Bus {
 public:
  OneWireBus(const std::string& path, const TransportOptions& options)
      : line_(path, *options.clock), clock_(*options.clock), rom_(options.rom) {
    const Survey survey = survey_bus(line_, rom_);
    if (!rom_ && survey.gauges.size() > 1) {
      throw Error(Fault::Usage, "several-gauges",
                  fmt::format("{} gauges share the 1-Wire bus of {}: {}", survey.gauges.size(),
                              line_.name(), rom_list(survey.gauges)),
                  "choose one with --rom ID");
    }
    if (!rom_ && survey.devices.size() > 1) rom_ = survey.gauges[0];
    line_.speed_up();
  }

  void transfer(std::span<Op> batch) override {
    for (Op& op : batch) op.done = false;
    for (Op& op : batch) {
      switch (op.kind) {
        case Op::Kind::Read: read(op); break;
        case Op::Kind::Write: write(op); break;
        case Op::Kind::Wait: clock_.sleep(op.duration); break;
        case Op::Kind::ReadBlock:
          throw Error(Fault::Refused, "unsupported", "1-Wire has no SBS block reads",
                      "read the nonvolatile registers that hold the same text");
      }
      op.done = true;
    }
  }

  [[nodiscard]] BusInfo info() const override {
    return {.description = "1-Wire on " + line_.name() + (rom_ ? ", " + hex_bytes(*rom_) : ""),
            .reaches_sbs = false,
            .reads_blocks = false};
  }

  Clock& clock() override { return clock_; }

 private:
  void read(Op& op) {
    if (op.words.empty()) return;
    read_words(line_, rom_, op.address, op.words);
    // On a shared wire, the presence pulse may have been another device's.
    if (rom_ && (op.words.back() & 0x8000) != 0 && !has_dev_name(line_, *rom_)) {
      throw vanished(line_, "reading", op.address);
    }
  }

  void write(const Op& op) {
    // 1-Wire has no acknowledge, so a write that matters waits for proof of who is listening.
    const bool careful = !op.repeatable;
    if ((careful && rom_ && !has_dev_name(line_, *rom_)) || !line_.begin()) {
      throw vanished(line_, "writing", op.address);
    }
    const bool selected = careful && !rom_;
    if (selected) select_only_gauge();
    Bytes bytes = function(selected ? Bytes{} : selection(rom_), kWriteData, op.address);
    std::ranges::copy(to_wire(op.words), std::back_inserter(bytes));
    // No reset follows a command: the gauge may be restarting.
    line_.exchange(bytes, 0, careful ? Then::Stay : Then::Reset);
  }

  /// Read ROM selects as Skip ROM does, but a second device that has joined spoils the CRC.
  void select_only_gauge() {
    const Bytes rom = line_.exchange(Bytes{kReadRom}, RomId{}.size(), Then::Stay);
    if (rom[0] != kGaugeFamily || one_wire_crc(rom) != 0) {
      throw LinkError(
          "bus-error",
          fmt::format("the devices on {} have changed; nothing was written", line_.name()),
          "check the contacts; with several devices on the wire, pass --rom ID");
    }
  }

  LineDriver line_;
  Clock& clock_;
  /// Absent while the gauge is alone on the wire: that saves eight bytes a transaction, and lets
  /// packs be swapped.
  std::optional<RomId> rom_;
};

std::string checked_port(std::string_view target, const TransportOptions& options) {
  if (target.empty()) {
    throw Error(Fault::Usage, "bad-device", "'ds2480b:' needs a serial port",
                "write ds2480b:/dev/ttyUSB0; 'gaugectl scan' lists the ports");
  }
  if (options.address) {
    throw Error(Fault::Usage, "bad-option", "--address selects a gauge on I2C, and this is 1-Wire",
                "leave it out; --rom selects a device on 1-Wire");
  }
  return (target.starts_with("tty") ? "/dev/" : "") + std::string(target);
}

std::vector<TransportOptions> gauges_on(std::string_view target, const TransportOptions& options) {
  LineDriver line(checked_port(target, options), *options.clock);
  std::vector<TransportOptions> found;
  for (const RomId& rom : survey_bus(line, options.rom).gauges) {
    if (!options.rom || options.rom == rom) found.emplace_back(options).rom = rom;
  }
  return found;
}

}  // namespace
}  // namespace gauge::ds2480b

gauge::Transport gauge::ds2480b_transport(const std::string& root) {
  return {.scheme = "ds2480b",
          .summary = "DS2480B 1-Wire adapter (DS9097U): ds2480b:/dev/ttyUSB0",
          .open =
              [](std::string_view target, const TransportOptions& options) {
                return std::make_unique<ds2480b::OneWireBus>(ds2480b::checked_port(target, options),
                                                             options);
              },
          .list =
              [root] {
                std::vector<Adapter> ports = list_serial_ports(root);
                for (Adapter& port : ports) port.spec.insert(0, "ds2480b:");
                return ports;
              },
          .candidates = ds2480b::gauges_on};
}
