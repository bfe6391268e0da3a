// Standard output and error, colour, layout, and signals.
#pragma once

#include <optional>
#include <span>
#include <string>
#include <string_view>
#include <vector>

#include "gauge/clock.hpp"

namespace gauge::cli {

/// Thrown by flush() when nobody reads standard output any more. A command that never flushes runs
/// to its end, and keeps its exit status.
struct ClosedPipe {};

void print(std::string_view text);
void flush();
/// To standard error, after clearing a progress line.
void tell(std::string_view text);
void show_progress(std::string_view task, int done, int total);

bool output_is_terminal();
bool input_is_terminal();
/// Absent at the end of the input, or on Ctrl-C.
std::optional<std::string> read_answer();

enum class Tone { Bold, Dim, Red, Yellow, Blue, Green };
/// "auto", "always" or "never".
void choose_color(std::string_view when);
/// For standard output.
std::string paint(std::string_view text, Tone tone);

/// Columns that `text` takes, less its colour codes.
std::size_t width_of(std::string_view text);
/// `lead`, then `text` folded to the terminal and indented to match. Ends with a newline.
std::string wrap(std::string_view lead, std::string_view text);

class Table {
 public:
  /// One letter a column: 'l' or 'r' aligns it, and 'w' folds it, if it is the last.
  explicit Table(std::string_view columns) : columns_(columns) {}
  void add(std::vector<std::string> cells) { rows_.push_back(std::move(cells)); }
  [[nodiscard]] bool empty() const { return rows_.empty(); }
  /// A row with fewer cells than there are columns lets its last run on.
  [[nodiscard]] std::string text(std::string_view margin = {}) const;

 private:
  std::string_view columns_;
  std::vector<std::vector<std::string>> rows_;
};

/// One block character a value, or a run of them if there are more than `most`; a blank for a gap.
/// Of each run it shows the lowest value if `lows`, and otherwise the highest.
std::string sparkline(std::span<const std::optional<double>> values, std::size_t most,
                      bool lows = false);

/// From now on Ctrl-C only sets interrupted(), so that the chip can be left tidy.
void defer_interrupts();
bool interrupted();
/// By the system's clock. Returns early once interrupted.
void sleep_until(Duration time);

}  // namespace gauge::cli
