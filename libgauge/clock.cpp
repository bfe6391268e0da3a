#include "gauge/clock.hpp"

#include <thread>

namespace gauge {
namespace {

class SystemClock final : public Clock {
 public:
  [[nodiscard]] Duration now() const override { return read<std::chrono::steady_clock>(); }
  [[nodiscard]] Duration unix_time() const override { return read<std::chrono::system_clock>(); }
  void sleep(Duration duration) override { std::this_thread::sleep_for(duration); }

 private:
  template <typename Source>
  static Duration read() {
    return std::chrono::duration_cast<Duration>(Source::now().time_since_epoch());
  }
};

}  // namespace

Clock& system_clock() {
  static SystemClock clock;
  return clock;
}

}  // namespace gauge
