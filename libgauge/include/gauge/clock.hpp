// Time, injected so that tests never sleep.
#pragma once

#include <chrono>

#include "gauge/error.hpp"

namespace gauge {

using Duration = std::chrono::microseconds;

class GAUGE_API Clock {
 public:
  virtual ~Clock() = default;

  /// Monotonic time since an arbitrary start.
  [[nodiscard]] virtual Duration now() const = 0;
  /// Calendar time since 1970, UTC.
  [[nodiscard]] virtual Duration unix_time() const = 0;
  /// Returns no sooner than `duration` from now, signals or not.
  virtual void sleep(Duration duration) = 0;
};

/// The machine's own clock.
GAUGE_API Clock& system_clock();

/// A clock that moves only when something sleeps on it. It starts at 2026-01-02T03:04:05Z.
class GAUGE_API ManualClock final : public Clock {
 public:
  [[nodiscard]] Duration now() const override { return now_; }
  [[nodiscard]] Duration unix_time() const override {
    return std::chrono::seconds{1'767'323'045} + now_;
  }
  void sleep(Duration duration) override { now_ += duration; }

 private:
  Duration now_{};
};

}  // namespace gauge
