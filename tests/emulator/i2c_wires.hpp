// SCL and SDA with their pull-ups, and a gauge that follows their edges.
#pragma once

#include "tests/emulator/i2c_target.hpp"

namespace gauge::emulator {

class I2cWires {
 public:
  enum class Drive { Released, Low, High };

  explicit I2cWires(Bench& bench)
      : bench_(bench), target_(bench), held_for_(bench.get("sda-held")) {}

  /// Sets what the master does to each line, and lets `ns` pass.
  void drive(Drive scl, Drive sda, double ns);
  [[nodiscard]] bool scl() const { return master_scl_ != Drive::Low && !bench_.has("scl-low"); }
  [[nodiscard]] bool sda() const {
    return master_sda_ != Drive::Low && !pulling_ && held_for_ == 0 && !bench_.has("sda-low");
  }

 private:
  void clock_rose();
  void clock_fell();
  void condition(bool is_stop);
  /// Keeps the shortest time since `since` that was seen for this parameter of I2C.
  void time(const char* name, double since);

  Bench& bench_;
  I2cTarget target_;
  Drive master_scl_ = Drive::Released;
  Drive master_sda_ = Drive::Released;
  /// Clock pulses until a slave that was left in mid-byte lets SDA go.
  unsigned held_for_;
  bool pulling_ = false;
  bool active_ = false;
  bool addressing_ = false;
  bool giving_ = false;
  bool acknowledged_ = false;
  int bits_ = 0;
  std::uint8_t byte_ = 0;
  double now_ = 1e9;
  double scl_at_ = 0;
  double started_at_ = 0;
  double stopped_at_ = 0;
};

}  // namespace gauge::emulator
