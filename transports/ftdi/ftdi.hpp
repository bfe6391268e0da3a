// FTDI's FT232H, FT2232H and FT4232H as I2C adapters.
#pragma once

#include "gauge/transport.hpp"

namespace gauge {

Transport ftdi_transport();

}  // namespace gauge
