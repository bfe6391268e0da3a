#include "tests/emulator/i2c_wires.hpp"

namespace gauge::emulator {

void I2cWires::time(const char* name, double since) {
  const Json& known = bench_.facts[name];
  if (known.is_null() || now_ - since < known.number()) bench_.facts.set(name, now_ - since);
}

void I2cWires::drive(Drive scl_drive, Drive sda_drive, double ns) {
  const bool old_scl = scl();
  // A falling clock goes ahead of the data, and a rising one behind it.
  if (scl_drive == Drive::Low) master_scl_ = scl_drive;
  if (old_scl && !scl()) clock_fell();
  const bool old_sda = sda();
  master_sda_ = sda_drive;
  if (scl() && sda() != old_sda) condition(sda());
  const bool was_low = !scl();
  master_scl_ = scl_drive;
  if (was_low && scl()) clock_rose();
  if (sda_drive == Drive::High) bench_.facts.set("sda_driven_high", true);
  now_ += ns;
  bench_.wire_ms += ns / 1e6;
}

void I2cWires::condition(bool is_stop) {
  if (is_stop) {
    time("t_su_sto", scl_at_);
    target_.stop();
    stopped_at_ = now_;
  } else {
    time("t_su_sta", scl_at_);
    time("t_buf", stopped_at_);
    target_.start();
    started_at_ = now_;
  }
  active_ = addressing_ = !is_stop;
  giving_ = false;
  bits_ = 0;
}

void I2cWires::clock_rose() {
  if (active_) time("t_low", scl_at_);
  scl_at_ = now_;
  if (!active_) return;
  if (++bits_ == 9) {
    acknowledged_ = !sda();
  } else if (!giving_) {
    byte_ = static_cast<std::uint8_t>(byte_ << 1 | (sda() ? 1 : 0));
  }
}

void I2cWires::clock_fell() {
  if (active_) time(bits_ == 0 ? "t_hd_sta" : "t_high", bits_ == 0 ? started_at_ : scl_at_);
  scl_at_ = now_;
  if (held_for_ > 0) --held_for_;
  if (!active_) return;
  if (bits_ == 8) {
    pulling_ = !giving_ && target_.take(byte_);
    return;
  }
  if (bits_ == 9) {
    giving_ = acknowledged_ && (giving_ || (addressing_ && (byte_ & 1) != 0));
    addressing_ = false;
    bits_ = 0;
    if (giving_) byte_ = target_.give();
  }
  pulling_ = giving_ && (byte_ << bits_ & 0x80) == 0;
}

}  // namespace gauge::emulator
