#include "libgauge/recalled.hpp"

#include <bit>

namespace gauge {
namespace {

/// One bit for each page; empty if a word is missing.
std::vector<bool> flag_bits(std::span<const Recall> runs, std::span<const RecalledWord> words) {
  std::vector<bool> bits;
  for (const Recall& run : runs) {
    for (int i = 0; i < run.count; ++i) {
      const auto word = find_recalled(words, run.command, run.address + i);
      if (!word) return {};
      for (int bit = 0; bit < 8; ++bit) bits.push_back((*word >> bit & 0x0101) != 0);
    }
  }
  return bits;
}

}  // namespace

std::optional<Word> find_recalled(std::span<const RecalledWord> words, Word command,
                                  Address address) {
  for (const RecalledWord& word : words) {
    if (word.command == command && word.address == address) return word.raw;
  }
  return std::nullopt;
}

std::optional<int> slots_used(Word counter, int slots) {
  const unsigned marks = (counter | counter >> 8) & 0xFFU;
  const int used = std::popcount(marks);
  if (used == 0 || used > slots || !std::has_single_bit(marks + 1)) return std::nullopt;
  return used;
}

std::vector<PageFlags> page_flags(const LifeLogLayout& log, std::span<const RecalledWord> words) {
  const auto written = flag_bits(log.write_flags, words);
  const auto valid = flag_bits(log.valid_flags, words);
  if (written.empty() || valid.empty()) return {};
  std::vector<PageFlags> pages;
  pages.reserve(log.pages);
  for (int i = 0; i < log.pages; ++i)
    pages.push_back({written.at(i), written.at(i) && valid.at(i)});
  return pages;
}

}  // namespace gauge
