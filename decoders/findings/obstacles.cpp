// Why a pack will not charge or discharge.
#include <fmt/format.h>

#include <algorithm>

#include "gauge/findings.hpp"
#include "libgauge/support/text.hpp"

namespace gauge {

std::vector<std::string> obstacles(const Pack& pack) {
  const auto is_set = [&](std::string_view name) { return pack.flag(name).value_or(false); };
  std::vector<std::string> reasons;
  const Register* status = pack.chip().find("nBattStatus").reg;
  if (is_set("nBattStatus.PermFail") || is_set("ProtStatus.PermFail")) {
    std::string causes;
    for (const Field& field : status->fields) {
      if (field.width() > 1 || field.name == "PermFail" ||
          field.extract(pack.raw(status->name).value_or(0)) == 0)
        continue;
      causes += fmt::format("{}{}{}", causes.empty() ? ": " : "; ",
                            static_cast<char>(field.about[0] | 0x20), field.about.substr(1));
    }
    reasons.push_back("will neither charge nor discharge, having failed permanently" + causes);
  }
  constexpr std::string_view kStopsDischarge[] = {"TooHotD", "TooColdD", "UVP", "ODCP",
                                                  "ResDFault"};
  constexpr std::string_view kStopsBoth[] = {"DieHot", "Shdn", "Ship"};
  const Register* faults = pack.chip().find("ProtStatus").reg;
  for (const Field& field : faults != nullptr ? faults->fields : std::span<const Field>{}) {
    if (field.extract(pack.raw(faults->name).value_or(0)) == 0 || field.name == "PermFail")
      continue;
    reasons.push_back(
        fmt::format("will {}: {}",
                    std::ranges::count(kStopsBoth, field.name) > 0 ? "neither charge nor discharge"
                    : std::ranges::count(kStopsDischarge, field.name) > 0 ? "not discharge"
                                                                          : "not charge",
                    lower(field.about)));
  }
  if (is_set("nProtCfg.CmOvrdEn")) {
    if (is_set("CommStat.CHGOff"))
      reasons.emplace_back("will not charge: a host is holding the FET off");
    if (is_set("CommStat.DISOff"))
      reasons.emplace_back("will not discharge: a host is holding the FET off");
  }
  if (is_set("Status.Bst"))
    reasons.emplace_back("battery absent: capacity and percentage are untrustworthy");
  return reasons;
}

}  // namespace gauge
