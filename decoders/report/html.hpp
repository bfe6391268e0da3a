// The pieces that both HTML reports are made of.
#pragma once

#include <string>
#include <vector>

#include "gauge/findings.hpp"

namespace gauge::html {

/// `body` is markup.
std::string page(std::string_view title, std::string_view body);
/// A verdict or a severity, as a coloured label.
std::string badge(std::string_view name);

/// Cells are markup. A heading that ends in '#' marks a column of numbers.
std::string table(const std::vector<std::string>& headings,
                  const std::vector<std::vector<std::string>>& rows);

/// Capacity, voltage, current and temperature through the life log; empty without one.
std::string charts(const Pack& pack, const Autopsy& autopsy);

}  // namespace gauge::html
