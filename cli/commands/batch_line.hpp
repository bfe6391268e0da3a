// One line of a batch.
#pragma once

#include "cli/session.hpp"

namespace gauge::cli {

struct BatchLine {
  enum class Kind { Command, Sleep, Expect, Wait };

  std::size_t number = 0;
  Kind kind = Kind::Command;
  Arguments args;
  std::string condition;
  Duration time{};  ///< Of a sleep, or a wait's timeout.
};

/// Absent for a blank line or a comment. Throws a Usage error.
std::optional<BatchLine> parse_line(std::string_view text, std::size_t number);
/// Finds, without touching the device, the names and values that this chip would refuse.
void check_line(const BatchLine& line, const Chip& chip);
int run_line(const BatchLine& line, Session& session);

}  // namespace gauge::cli
