// What the tests of the file formats share.
#pragma once

#include <string>
#include <string_view>

#include "gauge/formats.hpp"
#include "libgauge/support/text.hpp"

namespace gauge::test {

inline Snapshot parsed(std::string_view bytes, const LoadOptions& options = {}) {
  return parse_snapshot(bytes, "f", options);
}

/// "0x01A=0xC000 0x021=0x4065", so that a failed comparison can be read.
inline std::string listed(const Words& words) {
  std::vector<std::string> parts;
  for (const Address address : words.addresses()) {
    parts.push_back(hex_address(address) + "=" + hex_word(words.at(address)));
  }
  return join(parts, " ");
}

/// "exit 2: message; hint", or "accepted".
template <typename Work>
std::string outcome_of(Work work) {
  try {
    work();
  } catch (const Error& error) {
    return "exit " + std::to_string(static_cast<int>(error.fault())) + ": " + error.what() + "; " +
           error.hint();
  }
  return "accepted";
}

inline std::string outcome_of_parsing(std::string_view bytes, const LoadOptions& options = {}) {
  return outcome_of([&] { parsed(bytes, options); });
}

inline std::string with_all_replaced(std::string text, std::string_view from, std::string_view to) {
  for (auto at = text.find(from); at != std::string::npos; at = text.find(from, at + to.size())) {
    text.replace(at, from.size(), to);
  }
  return text;
}

/// Whether two snapshots agree in everything that a snapshot file stores.
inline bool same_content(const Snapshot& a, const Snapshot& b) {
  return a.chip == b.chip && a.words == b.words && a.blocks == b.blocks &&
         a.recalled == b.recalled && a.history == b.history && a.rsense_mohm == b.rsense_mohm &&
         a.memory == b.memory && a.acquisition == b.acquisition;
}

}  // namespace gauge::test
