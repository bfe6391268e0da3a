// The protector's limits, by role.
#include "gauge/pack.hpp"

namespace gauge {

std::vector<Limit> protector_limits(const Pack& pack) {
  constexpr std::pair<std::string_view, std::string_view> kRoles[] = {
      {"@permfail_ovp", "Permanent failure above"},
      {"@ovp", "Over-voltage"},
      {"@ovp_release", "Over-voltage release"},
      {"@charge_voltage", "Charge voltage"},
      {"@uocvp", "Under-voltage, open circuit"},
      {"@uvp", "Under-voltage"},
      {"@uv_shutdown", "Shutdown below"},
      {"@imbalance", "Cell imbalance"},
      {"@fast_charge", "Charge over-current, fast"},
      {"@occp", "Charge over-current"},
      {"@charge_current", "Charging current"},
      {"@odcp", "Discharge over-current"},
      {"@fast_discharge", "Discharge over-current, fast"},
      {"@short_circuit", "Short circuit"},
      {"@permfail_hot", "Permanent failure hotter than"},
      {"@die_hot", "Gauge too hot"},
      {"@too_hot_discharge", "Too hot to discharge"},
      {"@too_hot", "Too hot to charge"},
      {"@hot", "Hot zone"},
      {"@warm", "Warm zone"},
      {"@cold", "Cold zone"},
      {"@too_cold", "Too cold to charge"},
  };
  std::vector<Limit> limits;
  for (const auto& [role, label] : kRoles) {
    const auto value = pack.number(role);
    // An imbalance limit of 0 switches that check off.
    if (!value || (role == "@imbalance" && *value == 0)) continue;
    limits.push_back({role, label, pack.chip().find(role), *value});
  }
  return limits;
}

}  // namespace gauge
