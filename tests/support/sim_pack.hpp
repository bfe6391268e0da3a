// A simulated pack that outlives the connections made to it, as a real one outlives a program.
#pragma once

#include "gauge/change.hpp"
#include "tests/support/paths.hpp"
#include "transports/sim/sim_bus.hpp"

namespace gauge::test {

/// Not an Error, so nothing in the library can catch it.
struct Killed {};

class SimPack {
 public:
  explicit SimPack(std::string_view preset);

  /// A new run of a program. It is killed just ahead of transaction `kill_at`, if that is not 0.
  Source connect(std::vector<sim::WireFault> faults = {}, unsigned kill_at = 0,
                 const SourceOptions& options = {});
  /// Confirms every plan, and keeps backups in this pack's own folder.
  [[nodiscard]] Permissions yes(std::set<Guard> allowed = {}) const;

  sim::State& state() { return model.state(); }
  /// The writes of the last connection: "060=E29B 060=E29C".
  [[nodiscard]] std::string writes() const;

  ManualClock clock;
  sim::Model model;
  Scratch folder;
  /// Every read and write of the last connection.
  std::vector<Op> log;
  /// Called ahead of each of them.
  std::function<void(const Op&)> before;
};

/// "4 last-burn", or "0" if `work` throws nothing.
std::string status_of(const std::function<void()>& work);
/// The message and the hint; empty if `work` throws nothing.
std::string message_of(const std::function<void()>& work);

Pack pack_of(std::string_view chip, const Words& words, std::optional<double> rsense_mohm = {});
/// The value of one register or field that holds `word`; NaN if it has none.
double value_of(std::string_view chip, std::string_view name, Word word, double rsense_mohm = 10);

}  // namespace gauge::test
