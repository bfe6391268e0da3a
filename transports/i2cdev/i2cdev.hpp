// Linux's /dev/i2c-N.
#pragma once

#include <string>

#include "gauge/transport.hpp"

namespace gauge {

/// `root` stands before /dev and /sys.
Transport i2cdev_transport(const std::string& root = {});

}  // namespace gauge
