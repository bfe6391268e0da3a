// What 'ftdi:' does in a build that has no libftdi.
#include "transports/ftdi/ftdi.hpp"

#if !GAUGECTL_WITH_FTDI
gauge::Transport gauge::ftdi_transport() {
  return {.scheme = "ftdi",
          .summary = "FTDI adapters: left out of this build",
          .open = [](std::string_view, const TransportOptions&) -> std::unique_ptr<Bus> {
            throw Error(Fault::Usage, "not-built", "this gaugectl was built without FTDI support",
                        "install libftdi1-dev, and configure with -DGAUGECTL_WITH_FTDI=ON");
          }};
}
#endif
