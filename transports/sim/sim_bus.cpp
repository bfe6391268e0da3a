#include "transports/sim/sim_bus.hpp"

#include <fmt/format.h>

#include "libgauge/support/text.hpp"
#include "transports/common/wire.hpp"

namespace gauge::sim {

void SimBus::transfer(std::span<Op> batch) {
  for (Op& op : batch) op.done = false;
  for (Op& op : batch) {
    if (op.kind == Op::Kind::Wait) {
      clock_.sleep(op.duration);
    } else {
      run(op);
    }
    op.done = true;
  }
}

void SimBus::run(Op& op) {
  using Kind = WireFault::Kind;
  ++transactions_;
  const bool writes = op.kind == Op::Kind::Write;
  bool silent = op.address >= 0x100 && !model_.chip().has(kUpperHalf);
  std::vector<Word> flips(op.words.size());
  for (const WireFault& fault : faults_) {
    const bool strikes =
        fault.at == 0 ? random_() < fault.rate * 0x1p32 : fault.at == transactions_;
    if (!strikes) continue;
    silent = silent || fault.kind == Kind::Nack;
    unplugged_ = unplugged_ || fault.kind == Kind::Unplug;
    if (fault.kind == Kind::PowerCycle) model_.power_cycle();
    if (fault.kind == (writes ? Kind::FlipWrite : Kind::Flip) && !flips.empty()) {
      const auto bit = fault.at == 0 ? random_() : fault.bit;
      flips[bit / 16 % flips.size()] ^= 1U << bit % 16;
    }
  }
  if (silent || unplugged_) {
    throw LinkError("no-device",
                    fmt::format("the simulated gauge did not answer while {} {}",
                                writes ? "writing" : "reading", hex_address(op.address)),
                    std::string(kContactAdvice));
  }
  if (op.kind == Op::Kind::ReadBlock) op.bytes = model_.read_block(op.address);
  for (std::size_t i = 0; i < op.words.size(); ++i) {
    if (writes) {
      model_.write(op.address + i, op.words[i] ^ flips[i]);
    } else {
      op.words[i] = model_.read(op.address + i) ^ flips[i];
    }
  }
}

}  // namespace gauge::sim
