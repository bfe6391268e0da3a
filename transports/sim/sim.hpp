#pragma once

#include "gauge/transport.hpp"

namespace gauge {

/// "sim:PRESET" or "sim:PATH", then any ",option=value".
Transport sim_transport();

}  // namespace gauge
