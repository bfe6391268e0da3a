#include "procedures/auth/sha_page.hpp"

#include <fmt/format.h>
#include <sodium.h>

#include "libgauge/commands.hpp"
#include "libgauge/support/encoding.hpp"
#include "libgauge/support/files.hpp"
#include "libgauge/support/text.hpp"

namespace gauge {

Secret::~Secret() { sodium_memzero(bytes.data(), bytes.size()); }

ShaWords::ShaWords(const Challenge& bytes) {
  for (std::size_t i = 0; i < words.size(); ++i)
    words.at(i) = bytes.at(2 * i) | bytes.at(2 * i + 1) << 8;
}

ShaWords::~ShaWords() { sodium_memzero(words.data(), sizeof words); }

Secret load_secret(const std::string& path) {
  constexpr std::size_t kMostBytes = 4096;
  std::string raw = read_file(path, kMostBytes);
  std::string text = decode_text(raw);
  // Not erase(): that would leave digits behind the string's end.
  std::array<char, kMostBytes * 2> digits{};
  std::size_t count = 0;
  for (const char c : text) {
    if (c != ' ' && c != '\t' && c != '\n' && count < digits.size()) digits.at(count++) = c;
  }
  Secret secret;
  std::size_t length = 0;
  const bool parsed = count == 2 * secret.bytes.size() &&
                      sodium_hex2bin(secret.bytes.data(), secret.bytes.size(), digits.data(), count,
                                     nullptr, &length, nullptr) == 0;
  sodium_memzero(raw.data(), raw.size());
  sodium_memzero(text.data(), text.size());
  sodium_memzero(digits.data(), digits.size());
  if (parsed) return secret;
  throw Error(Fault::Usage, "bad-secret",
              fmt::format("{} does not hold 40 hex digits: it has {}{}",
                          path == "-" ? "standard input" : printable(path),
                          count_of(static_cast<long long>(count), "character"),
                          count == 40 ? ", not all of them hex" : ""),
              "a secret or a seed is 40 hex digits with no 0x; white space is ignored");
}

void save_secret(const Secret& secret, const std::string& path) {
  std::array<char, 41> text{};
  sodium_bin2hex(text.data(), text.size(), secret.bytes.data(), secret.bytes.size());
  text.back() = '\n';
  write_file(path, {text.data(), text.size()}, Readers::Owner);
  sodium_memzero(text.data(), text.size());
}

Challenge random_challenge() {
  Challenge bytes{};
  if (sodium_init() < 0)
    throw Error(Fault::Device, "no-randomness", "the system gives no random numbers");
  randombytes_buf(bytes.data(), bytes.size());
  return bytes;
}

bool same_bytes(std::span<const std::uint8_t> a, std::span<const std::uint8_t> b) {
  return a.size() == b.size() && sodium_memcmp(a.data(), b.data(), a.size()) == 0;
}

Step wipe_sha_page_step() {
  Step step{.kind = Step::Kind::Load,
            .about = "overwrite the SHA page, where the seed stays readable"};
  for (Address i = 0; i < 16; ++i) step.words.set(command::kShaPage + i, 0);
  return step;
}

}  // namespace gauge
