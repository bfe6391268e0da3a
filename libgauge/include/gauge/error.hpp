// The one way the library reports failure.
#pragma once

#include <stdexcept>
#include <string>

/// Marks what libgauge.so exports.
#define GAUGE_API __attribute__((visibility("default")))

namespace gauge {

/// What kind of thing went wrong. The values are gaugectl's exit codes.
enum class Fault {
  Usage = 2,    ///< Bad arguments, or a bad input file or value.
  Device = 3,   ///< No device, a bus failure, or data that cannot be trusted.
  Refused = 4,  ///< A guard, a lock or a missing feature said no; the chip is as it was.
  Failed = 5,   ///< A change was tried, and failed or is unverified.
};

/// what() names the cause, hint() the next step, and code() is a stable word for programs.
class GAUGE_API Error : public std::runtime_error {
 public:
  Error(Fault fault, std::string code, const std::string& message, std::string hint = {});

  [[nodiscard]] Fault fault() const { return fault_; }
  [[nodiscard]] const std::string& code() const { return code_; }
  [[nodiscard]] const std::string& hint() const { return hint_; }

 private:
  Fault fault_;
  std::string code_;
  std::string hint_;
};

/// A transfer that failed in a way that may pass, such as a missing acknowledge.
class GAUGE_API LinkError : public Error {
 public:
  LinkError(std::string code, const std::string& message, std::string hint = {});
};

}  // namespace gauge
