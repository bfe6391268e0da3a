#include "cli/terminal.hpp"

#include <fmt/format.h>
#include <sys/ioctl.h>
#include <unistd.h>

#include <algorithm>
#include <cerrno>
#include <csignal>
#include <cstdio>
#include <cstdlib>
#include <cstring>
#include <utility>

#include "libgauge/support/text.hpp"

namespace gauge::cli {
namespace {

bool colored = false;
bool progress_shown = false;
volatile std::sig_atomic_t interrupt_seen = 0;

[[noreturn]] void output_failed() {
  if (errno == EPIPE || errno == EINTR) throw ClosedPipe{};
  throw Error(Fault::Usage, "output-failed",
              fmt::format("cannot write the output: {}", std::strerror(errno)));
}

std::size_t line_width() {
  static const std::size_t width = [] {
    winsize size{};
    const bool known = ::ioctl(STDOUT_FILENO, TIOCGWINSZ, &size) == 0 && size.ws_col > 0;
    return known ? std::clamp<std::size_t>(size.ws_col, 50, 110) : 80;
  }();
  return width;
}

void clear_progress() {
  if (std::exchange(progress_shown, false)) std::fputs("\r\x1B[K", stderr);
}

}  // namespace

void print(std::string_view text) {
  clear_progress();
  if (std::fwrite(text.data(), 1, text.size(), stdout) != text.size() && errno != EPIPE)
    output_failed();
}

void flush() {
  if (std::fflush(stdout) != 0) output_failed();
  if (std::ferror(stdout) != 0) throw ClosedPipe{};
}

void tell(std::string_view text) {
  clear_progress();
  std::fflush(stdout);
  std::fwrite(text.data(), 1, text.size(), stderr);
}

void show_progress(std::string_view task, int done, int total) {
  if (::isatty(STDERR_FILENO) == 0) return;
  tell(done < total ? fmt::format("{}: {} of {}", task, done, total) : "");
  progress_shown = done < total;
}

bool output_is_terminal() { return ::isatty(STDOUT_FILENO) != 0; }
bool input_is_terminal() { return ::isatty(STDIN_FILENO) != 0; }

std::optional<std::string> read_answer() {
  std::string line;
  for (char c = 0; ::read(STDIN_FILENO, &c, 1) == 1; line += c) {
    if (c == '\n') return line;
  }
  return std::nullopt;
}

void choose_color(std::string_view when) {
  const auto variable = [](const char* name) {
    return std::string_view(std::getenv(name) != nullptr ? std::getenv(name) : "");
  };
  colored = when == "always" || (when != "never" && output_is_terminal() &&
                                 variable("NO_COLOR").empty() && variable("TERM") != "dumb");
}

std::string paint(std::string_view text, Tone tone) {
  constexpr std::string_view kCodes[] = {"1", "2", "1;31", "1;33", "36", "32"};
  return colored && !text.empty()
             ? fmt::format("\x1B[{}m{}\x1B[0m", kCodes[static_cast<int>(tone)], text)
             : std::string(text);
}

std::size_t width_of(std::string_view text) {
  std::size_t width = 0;
  bool in_code = false;
  for (const char c : text) {
    in_code = in_code || c == '\x1B';
    if (!in_code && (c & 0xC0) != 0x80) ++width;
    in_code = in_code && c != 'm';
  }
  return width;
}

std::string wrap(std::string_view lead, std::string_view text) {
  const std::size_t indent = width_of(lead);
  std::string folded(lead);
  std::size_t column = indent;
  for (const std::string_view word : split(text, ' ')) {
    if (column > indent && column + 1 + width_of(word) > line_width()) {
      folded += '\n' + std::string(indent, ' ');
      column = indent;
    }
    if (column > indent) {
      folded += ' ';
      ++column;
    }
    folded += word;
    column += width_of(word);
  }
  folded.erase(folded.find_last_not_of(' ') + 1);
  return folded + '\n';
}

std::string Table::text(std::string_view margin) const {
  std::vector<std::size_t> widths(columns_.size());
  const auto runs_on = [&](const auto& row, std::size_t i) {
    return i + 1 == row.size() && row.size() < widths.size();
  };
  for (const auto& row : rows_) {
    for (std::size_t i = 0; i < row.size() && !runs_on(row, i); ++i)
      widths[i] = std::max(widths[i], width_of(row[i]));
  }
  std::string lines;
  for (const auto& row : rows_) {
    std::string line(margin);
    for (std::size_t i = 0; i < row.size(); ++i) {
      if (columns_[i] == 'w' || runs_on(row, i)) {
        line = wrap(line, row[i]);
      } else if (widths[i] > 0) {
        const std::string padding(widths[i] - width_of(row[i]), ' ');
        line += (columns_[i] == 'r' ? padding + row[i] : row[i] + padding) + "  ";
      }
    }
    lines += line.substr(0, line.find_last_not_of(" \n") + 1) + '\n';
  }
  return lines;
}

std::string sparkline(std::span<const std::optional<double>> values, std::size_t most, bool lows) {
  constexpr std::string_view kBlocks[] = {"▁", "▂", "▃", "▄", "▅", "▆", "▇", "█"};
  const std::size_t run = (values.size() + most - 1) / most;
  std::vector<std::optional<double>> shown;
  double low = 1e300;
  double high = -1e300;
  for (std::size_t i = 0; i < values.size(); ++i) {
    if (i % run == 0) shown.emplace_back();
    const std::optional<double> value = values[i];
    if (!value) continue;
    if (!shown.back() || (lows ? value < shown.back() : value > shown.back())) shown.back() = value;
    low = std::min(low, *value);
    high = std::max(high, *value);
  }
  std::string line;
  for (const auto& value : shown) {
    line += !value
                ? " "
                : kBlocks[high > low ? static_cast<int>((*value - low) / (high - low) * 7.99) : 3];
  }
  return line;
}

void defer_interrupts() {
  struct sigaction action {};
  action.sa_handler = [](int) { interrupt_seen = 1; };
  for (const int signal : {SIGINT, SIGTERM, SIGHUP}) ::sigaction(signal, &action, nullptr);
}

bool interrupted() { return interrupt_seen != 0; }

void sleep_until(Duration time) {
  // In slices, since a signal may come just ahead of the call.
  for (Duration left{}; !interrupted() && (left = time - system_clock().now()) > Duration{};) {
    const timespec slice{0, std::min<long>(left.count(), 200'000) * 1000};
    ::nanosleep(&slice, nullptr);
  }
}

}  // namespace gauge::cli
