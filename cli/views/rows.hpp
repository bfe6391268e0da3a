// Readings over time, one a line, as CSV or JSON.
#pragma once

#include "cli/session.hpp"

namespace gauge::cli {

/// What a log holds when no register is named.
std::vector<Selection> logged_by_default(const Chip& chip);

/// The CSV has each value in units, and then the raw words that make it a source again.
class RowWriter {
 public:
  RowWriter(const Session& session, const Chip& chip, std::vector<Selection> selections);

  /// Every word that a row needs.
  [[nodiscard]] const std::vector<Address>& addresses() const { return raw_; }
  /// `pack` is null for a reading that failed. `event` is "", "reset" or "lost".
  void write(const std::string& time, std::string_view event, const Pack* pack);

 private:
  [[nodiscard]] std::string csv_header() const;

  const Session& session_;
  const Chip& chip_;
  std::vector<Selection> selections_;
  std::vector<Address> raw_;
  std::size_t rows_ = 0;
};

}  // namespace gauge::cli
