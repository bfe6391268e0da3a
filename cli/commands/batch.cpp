#include <fmt/format.h>
#include <sys/stat.h>
#include <unistd.h>

#include "cli/commands/batch_line.hpp"
#include "cli/commands/commands.hpp"
#include "libgauge/support/encoding.hpp"
#include "libgauge/support/files.hpp"
#include "libgauge/support/text.hpp"

namespace gauge::cli {
namespace {

constexpr std::size_t kLongestBatchLine = 64 << 10;

/// Standard input a line at a time, never waiting for more than the line.
class PipedLines {
 public:
  std::optional<std::string> next() {
    while (text_.find('\n') == std::string::npos && !ended_) {
      if (text_.size() > kLongestBatchLine) usage_error("a line is longer than 64 KiB");
      std::array<char, 4096> chunk{};
      const ssize_t count = ::read(STDIN_FILENO, chunk.data(), chunk.size());
      if (interrupted()) return std::nullopt;
      ended_ = count <= 0;
      decoder_.feed({chunk.data(), ended_ ? 0 : static_cast<std::size_t>(count)}, ended_, text_);
    }
    if (text_.empty()) return std::nullopt;
    std::string line = text_.substr(0, text_.find('\n'));
    text_.erase(0, line.size() + 1);
    return line;
  }

 private:
  TextDecoder decoder_;
  std::string text_;
  bool ended_ = false;
};

class Batch {
 public:
  explicit Batch(Session& session) : session_(session) {}

  int run_file(const std::string& path) {
    const std::string text = decode_text(read_file(path));
    std::vector<BatchLine> lines;
    std::size_t number = 0;
    try {
      for (const std::string_view each : split(text, '\n')) {
        if (auto line = parse_line(each, ++number)) lines.push_back(std::move(*line));
      }
      for (const BatchLine& line : lines) {
        number = line.number;
        if (!session_.device_specs().empty()) check_line(line, session_.source().chip());
      }
    } catch (const Error& error) {
      if (error.fault() != Fault::Usage) throw;
      throw Error(
          Fault::Usage, error.code(),
          fmt::format("{}: line {}: {}; no line was run",
                      path == "-" ? "standard input" : printable(path), number, error.what()),
          error.hint());
    }
    for (const BatchLine& line : lines) {
      if (!goes_on(run(line))) break;
    }
    return status_;
  }

  int run_pipe() {
    PipedLines input;
    std::size_t number = 0;
    while (const auto text = input.next()) {
      ++number;
      int status = 0;
      try {
        if (const auto line = parse_line(*text, number)) status = run(*line);
      } catch (const Error& error) {
        status = Session({}, session_, number).finish([&](Session&) -> int { throw error; });
      }
      if (!goes_on(status)) break;
    }
    return status_;
  }

 private:
  int run(const BatchLine& line) {
    return Session(line.args, session_, line.number).finish([&](Session& session) {
      const int status = run_line(line, session);
      if (status == 1 && line.kind == BatchLine::Kind::Command)
        tell(fmt::format("gaugectl: line {}: the answer of {} is no\n", line.number,
                         line.args.command->name));
      return status;
    });
  }

  /// The batch's status is its first failure's.
  bool goes_on(int status) {
    if (status_ == 0)
      status_ = interrupted() && status == 0 ? static_cast<int>(Fault::Device) : status;
    return !interrupted() && (status == 0 || session_.args.has("--keep-going"));
  }

  Session& session_;
  int status_ = 0;
};

int run_batch(Session& session) {
  const std::string path = session.args.operands.empty() ? "-" : session.args.operands[0];
  struct stat input {};
  const bool is_file =
      path != "-" || (::fstat(STDIN_FILENO, &input) == 0 && S_ISREG(input.st_mode));
  return is_file ? Batch(session).run_file(path) : Batch(session).run_pipe();
}

}  // namespace

Command batch_command() {
  return {.name = "batch",
          .operands = "[FILE]",
          .summary = "run many commands on one open adapter",
          .description =
              "Runs commands, one a line, from a file or standard input, on one open adapter. It "
              "also knows '# comments', 'sleep 500ms', 'expect VCell 3.6V..4.2V', 'expect "
              "Status.POR=0' and 'wait CONDITION --timeout 5s'.\n\n"
              "A file is checked whole before its first line runs; a pipe is run line by line. The "
              "batch stops at the first failure, names the line, and exits with that line's "
              "status. Conditions also take !=, <, <=, > and >=.\n\n"
              "With --json each line gets one flushed line of JSON, with 'line' and 'exit' added. "
              "Every guard applies as on the command line; --yes, --allow, --dry-run and "
              "--read-only may be given for the batch or for a line. Each line reads the ROM ID "
              "too, and a swapped pack is identified anew.",
          .options = {{"--keep-going", "", "run the remaining lines after a failure"}},
          .examples = {"echo 'expect VCell 3.6V..4.2V' | gaugectl -d sim:healthy batch"},
          .answer_no = "An expect or a wait failed, or a line's own answer was no.",
          .offer = Offer::File,
          .most_operands = 1,
          .run = run_batch};
}

}  // namespace gauge::cli
