// What is wrong with a pack or a configuration, and the words that show it.
#pragma once

#include <optional>
#include <string>
#include <vector>

#include "gauge/pack.hpp"

namespace gauge {

enum class Severity { Info, Warning, Critical };
GAUGE_API std::string_view severity_name(Severity severity);

struct Evidence {
  std::string reg;
  Word raw = 0;
  /// The life-log page that the word is from; absent for the present value.
  std::optional<int> page;
};

struct Finding {
  std::string id;  ///< "topic.detail"
  Severity severity = Severity::Info;
  std::string summary;
  std::vector<Evidence> evidence;
  std::string advice;
};

struct NotChecked {
  std::string id;
  std::string why;
};

struct Findings {
  std::vector<Finding> findings;  ///< Worst first.
  std::vector<NotChecked> not_checked;

  /// The worst severity; absent if nothing was found.
  [[nodiscard]] std::optional<Severity> worst() const {
    return findings.empty() ? std::nullopt : std::optional{findings.front().severity};
  }
};

/// Reviews the configuration in `pack`. Where the pack also holds live measurements, it finds the
/// limits that they would trip at once, and a wrong cell count.
GAUGE_API Findings lint(const Pack& pack);

}  // namespace gauge
