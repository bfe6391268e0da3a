#include "libgauge/support/encoding.hpp"

#include <vector>

#include "tests/support/catch.hpp"

namespace gauge::encoding_test {

using namespace std::string_view_literals;

struct Case {
  const char* what;
  std::string_view bytes;
  std::string_view text;
};

const std::vector<Case> kCases = {
    {"nothing", "", ""},
    {"UTF-8", "25 °C, 5 mΩ 🔋\n", "25 °C, 5 mΩ 🔋\n"},
    {"UTF-8 with a mark", "\xEF\xBB\xBFxy", "xy"},
    {"two marked files joined", "\xEF\xBB\xBFx\r\n\xEF\xBB\xBFy", "x\ny"},
    {"every line end", "a\r\nb\rc\nd\r\r\ne\n\r", "a\nb\nc\nd\n\ne\n\n"},
    {"Windows-1252", "25 \xB0K \x80 \x96 \xE9", "25 °K € – é"},
    {"overlong UTF-8 is not a slash", "\xC0\xAF", "À¯"},
    {"UTF-16LE", "\xFF\xFEx\0\xB0\0\r\0\n\0\xA9\x03"sv, "x°\nΩ"},
    {"UTF-16BE", "\xFE\xFF\0x\x03\xA9"sv, "xΩ"},
    {"UTF-16LE with no mark", "x\0y\0z\0"sv, "xyz"},
    {"UTF-16BE with no mark", "\0x\0y\0z"sv, "xyz"},
    {"a surrogate pair", "\xFF\xFEx\0\x3D\xD8\x0B\xDD"sv, "x🔋"},
    {"half a surrogate pair", "\xFF\xFE\x3D\xD8x\0"sv, "\uFFFDx"},
    {"half a code unit", "\xFF\xFEx\0y"sv, "x\uFFFD"},
    {"UTF-32LE", "\xFF\xFE\0\0x\0\0\0\x0B\xF5\x01\0"sv, "x🔋"},
};

TEST_CASE("text in any encoding becomes UTF-8 with plain line ends") {
  for (const Case& c : kCases) {
    INFO(c.what);
    CHECK(decode_text(c.bytes) == c.text);
  }
}

TEST_CASE("a stream decodes alike wherever its chunks end") {
  for (const Case& c : kCases) {
    INFO(c.what);
    const std::string_view head = c.bytes.substr(0, 4);
    TextDecoder decoder;
    std::string text;
    decoder.feed(head, false, text);
    for (const char& byte : c.bytes.substr(head.size())) decoder.feed({&byte, 1}, false, text);
    decoder.feed({}, true, text);
    CHECK(text == c.text);
  }
}

}  // namespace gauge::encoding_test
