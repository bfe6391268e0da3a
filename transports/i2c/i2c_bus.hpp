// A gauge on I2C, whatever the adapter: its two addresses, SBS rules, and what silence means.
#pragma once

#include <functional>
#include <memory>

#include "gauge/transport.hpp"
#include "transports/i2c/i2c_master.hpp"

namespace gauge {

using I2cOpener =
    std::function<std::unique_ptr<I2cMaster>(std::string_view target, const TransportOptions&)>;

/// Fills in a transport's `open` and `candidates`. Options are checked before `opener` is called.
Transport over_i2c(Transport transport, const I2cOpener& opener);

}  // namespace gauge
