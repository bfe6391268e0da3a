#include <fmt/format.h>

#include "cli/commands/commands.hpp"
#include "cli/views/values.hpp"
#include "gauge/formats.hpp"
#include "libgauge/support/files.hpp"
#include "libgauge/support/text.hpp"

namespace gauge::cli {
namespace {

std::string dump_format(const Arguments& args) {
  if (args.has("--format")) return args.text("--format");
  const std::string path = lower(args.text("--output"));
  if (path.ends_with(".ini")) return "ini";
  if (path.ends_with(".csv")) return "csv";
  return path.ends_with(".json") || args.has("--json") ? "snapshot" : "text";
}

std::string dump_as_text(const Pack& pack) {
  std::vector<Selection> held;
  for (Address address = 0; address < kAddressCount; ++address) {
    const Selection selection{address, {pack.chip().at(address)}};
    if (is_held(pack, selection)) held.push_back(selection);
  }
  std::string text = heading_text(pack) + registers_text(pack, held, false);
  const LockStatus status = lock_status(pack);
  for (const auto& [name, budget] : {std::pair{"burns", status.burns},
                                     {"secret updates", status.secret_updates},
                                     {"log pages", status.log_pages}}) {
    if (budget)
      text += fmt::format("{}: {} used, {} left\n", name, budget->used, budget->remaining);
  }
  const std::string& incomplete = pack.snapshot().acquisition.incomplete;
  return incomplete.empty() ? text : text + "INCOMPLETE: " + incomplete + '\n';
}

void put_dump(Session& session, const Pack& pack, const std::string& format,
              const std::string& path) {
  const bool to_file = !path.empty() && path != "-";
  if (to_file) choose_color("never");
  const std::string text = format == "text"
                               ? dump_as_text(pack)
                               : format_snapshot(pack, format == "ini"       ? Format::Ini
                                                       : format == "csv"     ? Format::Csv
                                                       : format == "i2cdump" ? Format::I2cdump
                                                                             : Format::Snapshot);
  if (format != "text" || to_file) session.notes(pack.snapshot().notes);
  if (to_file) {
    write_file(path, text);
    const auto& history = pack.snapshot().history;
    tell(fmt::format("wrote {}: {}{}\n", printable(path), format,
                     history && format == "snapshot"
                         ? ", with " + count_of(std::ssize(*history), "log page")
                         : ""));
  }
  if (session.json) {
    session.answer_text(format_snapshot(pack, Format::Snapshot));
  } else if (!to_file) {
    print(text);
  }
}

int run_dump(Session& session) {
  const std::string format = dump_format(session.args);
  const std::string path = session.args.text("--output");
  if (session.json && format != "snapshot" && path.empty())
    usage_error("--json prints a snapshot, and --format asks for something else");
  const bool history = (format == "snapshot" || session.json) && !session.args.has("--no-history");
  Source& source = session.source();
  if (!source.is_live()) {
    Snapshot snapshot = source.read({}).snapshot();
    if (!history) snapshot.history.reset();
    put_dump(session, Pack(std::move(snapshot), source.pack_options()), format, path);
    return 0;
  }
  if (session.in_batch()) source.read({});
  Snapshot snapshot;
  try {
    capture_into(snapshot, source.gauge(),
                 {.whole_map = true, .budgets = true, .history = history});
  } catch (const Error&) {
    // Only these two can say that they are incomplete, and neither may replace a whole dump.
    if (format == "snapshot" || format == "text") {
      put_dump(session, Pack(snapshot, source.pack_options()), format,
               file_exists(path) && !path.starts_with("/dev/") ? path + ".incomplete" : path);
    }
    throw;
  }
  put_dump(session, Pack(std::move(snapshot), source.pack_options()), format, path);
  return 0;
}

}  // namespace

Command dump_command() {
  return {
      .name = "dump",
      .summary = "show or save every register",
      .description =
          "Reads 000h-0FFh and the nonvolatile block with their reserved words, the named SBS "
          "words, and the budgets; never the SHA page. -o x.json and --json give a snapshot, which "
          "holds the life log too, and which every other command reads as it would the pack.\n\n"
          "If the bus fails, the exit status is 3, and a snapshot is written that is marked "
          "incomplete. It never replaces a file: where one exists, '.incomplete' is added to the "
          "name.",
      .options = {{"--output", "FILE", "write here; .json, .ini and .csv choose the format",
                   Offer::File, 'o'},
                  {"--format", "text|snapshot|ini|csv|i2cdump", "the format", Offer::Choices},
                  {"--no-history", "", "leave the life log out of a snapshot"}},
      .examples = {"gaugectl -d sim:returned dump -o pack.json"},
      .run = run_dump};
}

}  // namespace gauge::cli
