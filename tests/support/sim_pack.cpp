#include "tests/support/sim_pack.hpp"

#include <fmt/format.h>

#include <cmath>

#include "libgauge/support/text.hpp"

namespace gauge::test {
namespace {

class Tap final : public Bus {
 public:
  Tap(SimPack& pack, std::vector<sim::WireFault> faults, unsigned kill_at)
      : pack_(pack), wire_(pack.model, pack.clock, std::move(faults)), kill_at_(kill_at) {}

  void transfer(std::span<Op> batch) override {
    for (Op& op : batch) op.done = false;
    // A killed program tidies nothing up.
    if (killed_) throw Error(Fault::Device, "killed", "killed");
    for (Op& op : batch) {
      if (op.kind != Op::Kind::Wait) {
        killed_ = pack_.log.size() + 1 == kill_at_;
        if (killed_) throw Killed{};
        if (pack_.before) pack_.before(op);
        pack_.log.push_back(op);
      }
      wire_.transfer({&op, 1});
    }
  }
  [[nodiscard]] BusInfo info() const override { return wire_.info(); }
  Clock& clock() override { return pack_.clock; }

 private:
  SimPack& pack_;
  sim::SimBus wire_;
  unsigned kill_at_;
  bool killed_ = false;
};

}  // namespace

SimPack::SimPack(std::string_view preset) : model(sim::preset_named(preset).value(), clock) {}

Source SimPack::connect(std::vector<sim::WireFault> faults, unsigned kill_at,
                        const SourceOptions& options) {
  log.clear();
  return Source(std::make_unique<Tap>(*this, std::move(faults), kill_at), options);
}

Permissions SimPack::yes(std::set<Guard> allowed) const {
  return {.allowed = std::move(allowed),
          .confirm = [](const Plan&) { return true; },
          .state_dir = folder.path()};
}

std::string SimPack::writes() const {
  std::vector<std::string> parts;
  for (const Op& op : log) {
    if (op.kind == Op::Kind::Write)
      parts.push_back(fmt::format("{:03X}={:04X}", op.address, fmt::join(op.words, ",")));
  }
  return join(parts, " ");
}

std::string status_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return fmt::format("{} {}", static_cast<int>(error.fault()), error.code());
  } catch (const Killed&) {
    return "killed";
  }
  return "0";
}

std::string message_of(const std::function<void()>& work) {
  try {
    work();
  } catch (const Error& error) {
    return std::string(error.what()) + "; " + error.hint();
  }
  return {};
}

Pack pack_of(std::string_view chip, const Words& words, std::optional<double> rsense_mohm) {
  return Pack({.words = words}, {&chip_named(chip), rsense_mohm});
}

double value_of(std::string_view chip, std::string_view name, Word word, double rsense_mohm) {
  return pack_of(chip, {{chip_named(chip).address_of(name), word}}, rsense_mohm)
      .number(name)
      .value_or(NAN);
}

}  // namespace gauge::test
