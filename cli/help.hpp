#pragma once

#include <string>

#include "libgauge/support/json.hpp"

namespace gauge::cli {

/// For a command, a group such as "auth", "options", or with nothing the program. Each fits a
/// screen.
std::string help_text(const std::string& topic);

/// Every command and option, from which the man pages are made.
Json description_json();

}  // namespace gauge::cli
