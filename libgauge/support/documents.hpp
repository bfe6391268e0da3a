// What the small JSON files that gaugectl stores have in common.
#pragma once

#include <algorithm>
#include <span>

#include "gauge/snapshot.hpp"
#include "libgauge/support/json.hpp"

namespace gauge {

/// {"0x1B3": "0x1770"}
Json words_json(const Words& words);

// Each of these throws a Usage error for anything else.
Words words_in(const Json& json);
Word word_of(const Json& json);
int whole_in(const Json& json, int lowest, int highest);
void fill_bytes(const Json& json, std::span<std::uint8_t> bytes);
template <typename Array>
Array bytes_in(const Json& json) {
  Array bytes{};
  fill_bytes(json, bytes);
  return bytes;
}

/// Reads a file in any encoding. Throws unless its "schema" is `schema`.
Json load_document(const std::string& path, std::string_view schema);
/// Throws `error` again, with the file's name in front.
[[noreturn]] void blame_document(const std::string& path, const Error& error);

/// `parse` of the file's content, where an error names the file.
template <typename Parse>
auto read_document(const std::string& path, std::string_view schema, Parse parse) {
  const Json document = load_document(path, schema);
  try {
    return parse(document);
  } catch (const Error& error) {
    blame_document(path, error);
  }
}

}  // namespace gauge
