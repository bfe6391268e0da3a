// The production test, and conditions for scripts.
#pragma once

#include <set>

#include "gauge/source.hpp"

namespace gauge {

struct CheckRequest {
  std::optional<double> reference_volts;
  /// Without it the pack must be idle. Unless it is negative, only its size counts.
  std::optional<double> reference_ma;
  double current_tolerance_percent = 2;
  const Pack* golden = nullptr;
  std::set<int> locks;
  bool secret_locked = false;
  bool no_faults = false;
};

struct CheckStep {
  enum class Result { Passed, Failed, Skipped };

  std::string name;
  Result result = Result::Skipped;
  std::optional<double> value;
  std::optional<double> low;
  std::optional<double> high;
  Unit unit = Unit::None;
  /// What was seen, where that is no number; or why the step was skipped.
  std::string detail;
};

struct CheckReport {
  Pack pack;
  std::vector<CheckStep> steps;
  bool passed = false;
};
/// Writes nothing but history recalls.
GAUGE_API CheckReport check(Source& source, const CheckRequest& request);

/// "VCell 3.6V..4.2V", "Status.POR=0", "Temp<45C"; also !=, <=, > and >=.
class GAUGE_API Condition {
 public:
  /// Throws a Usage error for a bad name or value.
  Condition(const Chip& chip, std::string_view text);

  [[nodiscard]] const Item& item() const { return item_; }
  /// Throws a Device error if the pack lacks the word.
  [[nodiscard]] bool holds(const Pack& pack) const;

 private:
  Item item_;
  std::string relation_;
  /// Counts if `raw_`, and otherwise in the item's unit.
  double low_ = 0;
  double high_ = 0;
  bool raw_ = false;
};

}  // namespace gauge
