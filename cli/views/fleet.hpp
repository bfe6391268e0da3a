// A fleet, as text, CSV and JSON lines.
#pragma once

#include "gauge/report.hpp"

namespace gauge::cli {

void print_fleet_text(const Fleet& fleet);
void print_fleet_csv(const Fleet& fleet);
/// A line a pack, and then one for the fleet.
void print_fleet_json(const Fleet& fleet);

}  // namespace gauge::cli
