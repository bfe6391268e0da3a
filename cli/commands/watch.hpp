#pragma once

#include "cli/session.hpp"

namespace gauge::cli {

/// `read --watch`
int run_watch(Session& session);

}  // namespace gauge::cli
