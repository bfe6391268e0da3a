#include "decoders/formats/halves.hpp"

#include <algorithm>

#include "decoders/formats/readers.hpp"
#include "libgauge/support/crc.hpp"
#include "libgauge/support/text.hpp"

namespace gauge::formats {
namespace {

/// Fewer words than this, out of order, are a slip within a dump and not another dump.
constexpr std::size_t kSmallestDump = 16;

bool holds_rom_id(const Words& words) {
  constexpr Address kFirstWord = 0xBC;
  constexpr std::uint8_t kFamilyCode = 0x26;
  RomId rom_id{};
  for (std::size_t i = 0; i < rom_id.size(); ++i) {
    const auto word = words.get(kFirstWord + i / 2);
    if (!word) return false;
    rom_id[i] = static_cast<std::uint8_t>(*word >> 8 * (i % 2));
  }
  return rom_id[0] == kFamilyCode && one_wire_crc(rom_id) == 0;
}

bool is_slip(const Dump& dump) { return !dump.stands_alone && dump.entries.size() < kSmallestDump; }

/// What the dump itself, its title or its file's name says.
std::optional<Half> half_stated(const Dump& dump) {
  // Three-digit addresses need no half added.
  if (dump.entries.back().address >= 0x100) return Half::Lower;
  if (is_slip(dump)) return dump.titled;
  Words words;
  for (const auto& entry : dump.entries) words.set(entry.address, entry.value);
  if (const auto shown = half_shown(words)) return shown;
  return dump.titled ? dump.titled : half_mentioned(dump.file);
}

/// Whether most of the dump contradicts the lower half, as the other half would.
bool contradicts_lower_half(const Dump& dump, const Snapshot& snapshot) {
  std::size_t same = 0;
  std::size_t different = 0;
  for (const auto& entry : dump.entries) {
    const auto known = snapshot.words.get(entry.address);
    if (known && *known != entry.value) ++different;
    // Reserved words are zero in both halves.
    if (known == entry.value && entry.value != 0) ++same;
  }
  return different > 4 * same + 3;
}

Half half_inferred(const Dump& dump, Snapshot& snapshot) {
  const Chip* chip = known_chip(snapshot.chip, snapshot.words);
  if (chip != nullptr && !chip->has(kUpperHalf)) return Half::Lower;
  if (contradicts_lower_half(dump, snapshot)) return Half::Upper;
  const auto first = dump.entries.front();
  if (first.address >= 0x80) {
    refuse_file(dump.file, first.line, "nothing says which I2C address this dump is of",
                "put the line '# 0x36' above it if it holds registers 0x000-0x0FF, or '# 0x0B' if "
                "it holds 0x100-0x1FF");
  }
  snapshot.notes.push_back("the dump in " + dump.file +
                           " has no known DevName, and is taken to be of I2C address 0x36");
  return Half::Lower;
}

}  // namespace

std::optional<Half> half_at(unsigned i2c_address) {
  constexpr std::array<std::pair<unsigned, unsigned>, 4> kPairs = {
      {{0x36, 0x0B}, {0x32, 0x0F}, {0x72, 0x4F}, {0x76, 0x4B}}};
  for (const auto& [low, high] : kPairs) {
    if (i2c_address == low || i2c_address == 2 * low) return Half::Lower;
    if (i2c_address == high || i2c_address == 2 * high) return Half::Upper;
  }
  return std::nullopt;
}

std::optional<Half> half_mentioned(std::string_view text) {
  const std::string words = lower(text);
  std::optional<Half> found;
  std::string_view before;
  for (const auto word : tokens(words, " \t/\\,;:()[]'\"=_.#")) {
    // In i2cdump's "-r 0x0b-0x36" these are registers; in "1-000b" it is a bus and an address.
    const auto dash = word.rfind('-');
    const auto part = dash == std::string::npos ? word : word.substr(dash + 1);
    const bool is_address = std::exchange(before, word) != "-r" && !word.starts_with("-r") &&
                            part.size() == 4 && (part.starts_with("0x") || part.starts_with("00"));
    const auto half = is_address ? half_at(parse_hex(part).value_or(0)) : std::nullopt;
    if (half && found && half != found) return std::nullopt;
    if (half) found = half;
  }
  return found;
}

std::optional<Half> half_shown(const Words& words) {
  if (known_chip({}, words) != nullptr) return Half::Lower;
  return holds_rom_id(words) ? std::optional{Half::Upper} : std::nullopt;
}

void place_dumps(const std::vector<Dump>& dumps, Snapshot& snapshot) {
  std::vector<std::optional<Half>> halves(dumps.size());
  std::transform(dumps.begin(), dumps.end(), halves.begin(), half_stated);
  std::vector<bool> placed(dumps.size());
  const auto place = [&](std::size_t index, Half half) {
    // A dump takes the stray lines that follow it along.
    do {
      for (const auto& [address, value, line] : dumps[index].entries) {
        set_once(snapshot.words, address | static_cast<Address>(half), value, dumps[index].file,
                 line);
      }
      placed[index++] = true;
    } while (index < dumps.size() && !halves[index] && is_slip(dumps[index]));
  };
  for (std::size_t i = 0; i < dumps.size(); ++i) {
    if (const auto half = halves[i]) place(i, *half);
  }
  // The lower half starts under 80h, and must be there before the upper one can be told from it.
  for (const bool starts_low : {true, false}) {
    for (std::size_t i = 0; i < dumps.size(); ++i) {
      if (placed[i] || is_slip(dumps[i])) continue;
      if ((dumps[i].entries.front().address < 0x80) != starts_low) continue;
      place(i, half_inferred(dumps[i], snapshot));
    }
  }
}

}  // namespace gauge::formats
