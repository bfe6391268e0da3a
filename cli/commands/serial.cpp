#include "cli/commands/commands.hpp"
#include "cli/views/outcome.hpp"
#include "gauge/host.hpp"

namespace gauge::cli {

Command serial_command() {
  return {.name = "serial",
          .summary = "read the MAX17260's serial number",
          .description =
              "Prints the MAX17260's 128-bit serial number, word 7 first.\n\nThe number shows only "
              "while two features are switched off, so this changes Config2, and restores it "
              "however it ends.",
          .examples = {"gaugectl -d sim:max17260 serial"},
          .run = [](Session& session) {
            const auto [outcome, digits] =
                read_serial_number(session.source(), session.permissions());
            return report(session, outcome, {"done", digits},
                          Json::object({{"serial", digits.empty() ? Json() : Json(digits)}}));
          }};
}

}  // namespace gauge::cli
