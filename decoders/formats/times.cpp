// Times as loggers write them and as spreadsheets rewrite them.
#include <fmt/format.h>

#include <algorithm>
#include <chrono>
#include <cmath>

#include "decoders/formats/readers.hpp"
#include "libgauge/support/text.hpp"

namespace gauge::formats {
namespace {

bool is_decimal(std::string_view text) {
  return !text.empty() && text.find_first_not_of("0123456789") == std::string_view::npos;
}

/// 0 if `text` is no month's English name.
unsigned month_named(std::string_view text) {
  constexpr std::string_view kMonths = "janfebmaraprmayjunjulaugsepoctnovdec";
  const auto at = text.size() < 3 ? std::string::npos : kMonths.find(lower(text.substr(0, 3)));
  return at == std::string::npos || at % 3 != 0 ? 0 : static_cast<unsigned>(at / 3 + 1);
}

std::optional<std::string> iso_date(std::string_view text) {
  auto parts = tokens(text, "-/., ");
  if (parts.size() != 3) return std::nullopt;
  const bool year_first = parts[0].size() == 4 && is_decimal(parts[0]);
  if (year_first) std::rotate(parts.begin(), parts.begin() + 1, parts.end());
  if (parts[2].size() != 4 || !is_decimal(parts[2])) return std::nullopt;
  const auto value = [&](int i) {
    return parts[i].size() <= 2 ? parse_unsigned(parts[i]).value_or(0) : month_named(parts[i]);
  };
  unsigned month = value(0);
  unsigned day = value(1);
  if (!year_first && month_named(parts[0]) == 0) {
    // Only places that put the day first write a date with dots.
    if (month_named(parts[1]) != 0 || month > 12 || text.find('.') != std::string_view::npos) {
      std::swap(month, day);
    } else if (day <= 12 && day != month) {
      return std::nullopt;
    }
  }
  const auto year = std::chrono::year(static_cast<int>(parse_unsigned(parts[2]).value_or(0)));
  if (!(year / std::chrono::month(month) / std::chrono::day(day)).ok()) return std::nullopt;
  return fmt::format("{}-{:02}-{:02}", parts[2], month, day);
}

/// "1:02 PM", "13:02:03.5Z", "13:02:03 +01:00".
std::optional<std::string> iso_clock(std::string_view text) {
  const auto end = std::min(text.find_first_not_of("0123456789:.,"), text.size());
  const auto parts = tokens(text.substr(0, end), ":.,");
  if (parts.size() < 2 || parts.size() > 4) return std::nullopt;
  unsigned hour = parse_unsigned(parts[0]).value_or(24);
  std::string zone = lower(trim(text.substr(end)));
  if (zone == "am" || zone == "pm") {
    if (hour < 1 || hour > 12) return std::nullopt;
    hour = hour % 12 + (zone == "pm" ? 12 : 0);
    zone.clear();
  } else if (zone == "z" || zone == "utc" || zone == "gmt" || zone == "+00:00") {
    zone = "Z";
  } else if (zone.find_first_not_of("+-:0123456789") != std::string::npos) {
    return std::nullopt;
  }
  if (hour > 23) return std::nullopt;
  std::string clock = fmt::format("{:02}", hour);
  for (std::size_t i = 1; i < parts.size(); ++i) {
    if (i < 3 && (parts[i].size() != 2 || parts[i] > "60")) return std::nullopt;
    clock.append(i < 3 ? ":" : ".").append(parts[i]);
  }
  return clock + zone;
}

/// Seconds or milliseconds since 1970. A small number is time elapsed, and no date.
std::optional<std::string> iso_from_epoch(std::string_view text) {
  auto count = text.find_first_of("eE") == std::string::npos ? parse_number(text) : std::nullopt;
  if (count && *count >= 1e12) *count /= 1000;
  if (!count || *count < 1e9 || *count >= 1e10) return std::nullopt;
  const std::chrono::milliseconds time(std::llround(*count * 1000));
  return iso_time(time, time.count() % 1000 != 0);
}

}  // namespace

std::string normal_time(std::string_view typed) {
  typed = trim(typed).substr(0, 64);
  const auto colon = typed.find(':');
  if (colon == std::string_view::npos) {
    return iso_from_epoch(typed).value_or(iso_date(typed).value_or(printable(typed)));
  }
  const auto gap = typed.find_last_of(" Tt_", colon);
  if (gap == std::string_view::npos) return printable(typed);
  const auto date = iso_date(typed.substr(0, gap));
  const auto clock = iso_clock(typed.substr(gap + 1));
  return date && clock ? *date + 'T' + *clock : printable(typed);
}

}  // namespace gauge::formats
