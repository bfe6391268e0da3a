// An irreversible job, struck at every transaction by every kind of fault, and then run again.
#include <fmt/format.h>

#include <algorithm>

#include "gauge/auth.hpp"
#include "libgauge/support/files.hpp"
#include "tests/support/catch.hpp"
#include "tests/support/sim_pack.hpp"

namespace gauge::test {
namespace {

struct Blow {
  std::vector<sim::WireFault> faults;
  unsigned kill_at = 0;
};

/// Each kind of fault that can strike this transaction.
std::vector<Blow> blows_at(unsigned at, const Op& op) {
  using Kind = sim::WireFault::Kind;
  std::vector<Blow> blows{
      {{{Kind::Nack, at}}}, {{{Kind::PowerCycle, at}}}, {{{Kind::Unplug, at}}}, {{}, at}};
  for (const unsigned bit :
       op.kind == Op::Kind::Write ? std::vector{0U, 2U, 8U, 15U} : std::vector{at * 29}) {
    blows.push_back({{{op.kind == Op::Kind::Write ? Kind::FlipWrite : Kind::Flip, at, 0, bit}}});
  }
  return blows;
}

unsigned position_of(const std::vector<Op>& log, Word command) {
  const auto found = std::ranges::find_if(log, [&](const Op& op) {
    return op.kind == Op::Kind::Write && op.address == 0x060 && op.words[0] == command;
  });
  return static_cast<unsigned>(found - log.begin()) + 1;
}

struct BurnCase {
  const char* preset;
  BurnRequest request;
  Words shadow_edits;
  /// What the burn must store, beside what is stored already.
  Words changes;
};

bool stores(SimPack& pack, const Words& expected) {
  return std::ranges::all_of(expected.addresses(), [&](Address at) {
    return (at >> 4 == 0x1A && at != 0x1A5 && at != 0x1A8) ||
           (pack.state().stored.at(at) ^ expected.at(at)) <= (at == 0x1A5 ? 7 : 0);
  });
}

int strike_burn(const BurnCase& c) {
  const auto attempt = [&](SimPack& pack, const Blow& blow) {
    return status_of([&] {
      Source source = pack.connect(blow.faults, blow.kill_at);
      burn(source, c.request, pack.yes());
    });
  };
  SimPack clean(c.preset);
  const sim::State start = clean.state();
  Words target = start.stored;
  target.merge(c.changes);
  clean.state().ram.merge(c.shadow_edits);
  REQUIRE(attempt(clean, {}) == "0");
  const unsigned command = position_of(clean.log, 0xE904);
  // A power cut wipes the shadow's edits for good until both passes over the shadow are done.
  const unsigned journaled = position_of(clean.log, 0xE29B);

  int cases = 0;
  for (unsigned at = 1; at <= clean.log.size(); ++at) {
    for (const Blow& blow : blows_at(at, clean.log[at - 1])) {
      const bool power_cut =
          !blow.faults.empty() && blow.faults[0].kind == sim::WireFault::Kind::PowerCycle;
      CAPTURE(c.preset, at, command, blow.kill_at,
              blow.faults.empty() ? -1 : static_cast<int>(blow.faults[0].kind));
      SimPack pack(c.preset);
      pack.state().ram.merge(c.shadow_edits);
      const std::string first = attempt(pack, blow);
      pack.clock.sleep(std::chrono::seconds{1});
      pack.model.finish();
      const bool edits_lost = power_cut && at < journaled && c.request.from_shadow;
      CAPTURE(first);
      CHECK((stores(pack, target) || ((first != "0" || edits_lost) && stores(pack, start.stored))));

      CHECK(attempt(pack, {}) == "0");
      CHECK((stores(pack, target) || (edits_lost && stores(pack, start.stored))));
      const int used = pack.state().burns_used - start.burns_used;
      const bool struck_the_burn = power_cut && at >= command && at <= command + 2;
      CHECK((used == 1 || (used == 2 && struck_the_burn) || (used == 0 && edits_lost)));
      CHECK((pack.state().get("CommStat") & 0x03F9) == (start.get("CommStat") & 0x03F9));
      ++cases;
    }
  }
  return cases;
}

}  // namespace

TEST_CASE("a burn survives any one fault, and a second run finishes it") {
  const Words profile{{0x1A5, 0x1900}, {0x1B3, 0x1900}, {0x1D0, 0x548C}};
  const int cases =
      strike_burn(
          {"healthy", {.profile = Snapshot{.words = profile}}, {{0x1E8, 0x0BAD}}, profile}) +
      strike_burn({"blank",
                   {.from_shadow = true, .reset = false},
                   {{0x1B3, 0x1770}, {0x1C8, 0x3F00}},
                   {{0x1B3, 0x1770}, {0x1C8, 0x3F00}}}) +
      strike_burn({"max17320", {.assignments = {"nDesignCap=5000mAh"}}, {}, {{0x1B3, 0x1388}}});
  CAPTURE(cases);
  CHECK(read_file(source_path("docs/safety.md"))
            .find(fmt::format("{},{:03} cases", cases / 1000, cases % 1000)) != std::string::npos);
}

TEST_CASE("a secret is updated exactly once, and its seed is wiped, whatever fault strikes") {
  NextSecretRequest request;
  request.seed.bytes.fill(0x5A);
  const auto attempt = [&](SimPack& pack, const Blow& blow) {
    return status_of([&] {
      Source source = pack.connect(blow.faults, blow.kill_at);
      next_secret(source, request, pack.yes());
    });
  };
  SimPack clean("blank");
  REQUIRE(attempt(clean, {}) == "0");
  const unsigned command = position_of(clean.log, 0x3000);
  for (unsigned at = position_of(clean.log, 0xE29B); at <= clean.log.size(); ++at) {
    for (const Blow& blow : blows_at(at, clean.log[at - 1])) {
      const bool power_cut =
          !blow.faults.empty() && blow.faults[0].kind == sim::WireFault::Kind::PowerCycle;
      CAPTURE(at, command, blow.kill_at,
              blow.faults.empty() ? -1 : static_cast<int>(blow.faults[0].kind));
      SimPack pack("blank");
      // Unlike a burn, a run that succeeded must not be repeated.
      const std::string first = attempt(pack, blow);
      const bool in_doubt = power_cut && at >= command && first == "5 not-taken";
      if (first != "0" && !in_doubt) CHECK(attempt(pack, {}) == "0");
      CHECK(pack.state().secret_updates_used == 2);
      CHECK((pack.state().secret == clean.state().secret || in_doubt));
      for (Address address = 0x0C0; address < 0x0D0; ++address)
        CHECK(pack.state().ram.at(address) == 0);
    }
  }
}

}  // namespace gauge::test
