#include "decoders/formats/readers.hpp"

#include <fmt/format.h>

#include <algorithm>

#include "libgauge/support/text.hpp"

namespace gauge::formats {

Word word_in(std::string_view text, const Lines& lines, const Line& line) {
  const auto value = parse_hex(text);
  if (value && *value <= 0xFFFF) return static_cast<Word>(*value);
  if (is_hex_digits(digits_of(text))) {
    lines.refuse(line, excerpt(text) + " is over 16 bits", "a word is at most 0xFFFF");
  }
  lines.refuse(line, excerpt(text) + " is not a word in hex", "write it like 0x1A2B");
}

Address address_in(std::string_view text, const Lines& lines, const Line& line) {
  const auto value = parse_hex(text);
  if (!value || *value >= kAddressCount) {
    lines.refuse(line, excerpt(text) + " is not a register address",
                 "addresses run from 0x000 to 0x1FF");
  }
  return static_cast<Address>(*value);
}

void set_once(Words& words, Address address, Word value, std::string_view name, std::size_t line) {
  if (const auto earlier = words.get(address); earlier && *earlier != value) {
    refuse_file(name, line,
                fmt::format("address {} is given twice, as {} and as {}", hex_address(address),
                            hex_word(*earlier), hex_word(value)),
                "keep one of the two; to compare two readings, give each to diff as a file");
  }
  words.set(address, value);
}

bool take_statement(std::string_view key, std::string_view value, Snapshot& snapshot,
                    const Lines& lines, const Line& line) {
  if (same_name(key, "Chip") && same_name(value.substr(0, 3), "MAX")) {
    const Chip* chip = known_chip(value, {});
    snapshot.chip = chip != nullptr ? std::string(chip->name()) : printable(value.substr(0, 32));
    return true;
  }
  if (same_name(key, "Rsense_mOhm") && !value.empty()) {
    std::string number(value);
    std::replace(number.begin(), number.end(), ',', '.');
    snapshot.rsense_mohm = parse_number(number);
    if (!snapshot.rsense_mohm || !is_plausible_rsense(*snapshot.rsense_mohm)) {
      lines.refuse(line, excerpt(value) + " is not a sense resistor in milliohms");
    }
    return true;
  }
  const auto memory = std::find(kMemoryNames.begin(), kMemoryNames.end(), lower(value));
  if (!same_name(key, "Memory") || memory == kMemoryNames.end()) return false;
  snapshot.memory = static_cast<Snapshot::Memory>(memory - kMemoryNames.begin());
  return true;
}

std::pair<std::string_view, std::string_view> key_and_value(std::string_view text) {
  text.remove_prefix(std::min(text.find_first_not_of(";#/ \t"), text.size()));
  const auto equals = text.find('=');
  if (equals == std::string_view::npos) return {};
  const auto value = text.substr(equals + 1);
  return {trim(text.substr(0, equals)),
          trim(value.substr(0, std::min(value.find("//"), value.find_first_of(";#"))))};
}

bool is_plausible_rsense(double mohm) { return mohm >= 1e-6 && mohm <= 1e6; }

std::optional<double> stated_rsense(const Pack& pack) {
  const auto [mohm, source] = pack.rsense();
  const bool stated =
      source == SenseResistor::Source::Option || source == SenseResistor::Source::File;
  return stated ? std::optional{mohm} : std::nullopt;
}

const Chip* known_chip(std::string_view name, const Words& words) {
  try {
    if (!name.empty()) return &chip_named(name);
    return words.has(kDevNameAddress) ? &identify(words.at(kDevNameAddress)) : nullptr;
  } catch (const Error&) {
    // Pack reports it, unless the user names the chip.
    return nullptr;
  }
}

}  // namespace gauge::formats
