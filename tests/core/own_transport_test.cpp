// A program adds a transport through the public headers alone.
#include <gauge/source.hpp>
#include <map>

#include "tests/support/catch.hpp"

namespace {

/// Stands for a test station's own fixture, with a MAX17260 in it.
class FixtureBus final : public gauge::Bus {
 public:
  void transfer(std::span<gauge::Op> batch) override {
    for (gauge::Op& op : batch) {
      for (std::size_t i = 0; i < op.words.size(); ++i) {
        if (op.kind == gauge::Op::Kind::Read) op.words[i] = words_[op.address + i];
        if (op.kind == gauge::Op::Kind::Write) words_[op.address + i] = op.words[i];
      }
      op.done = true;
    }
  }
  [[nodiscard]] gauge::BusInfo info() const override { return {.description = "the fixture"}; }
  gauge::Clock& clock() override { return clock_; }

 private:
  std::map<std::size_t, gauge::Word> words_{{0x021, 0x4031}, {0x009, 0xC000}};
  gauge::ManualClock clock_;
};

}  // namespace

TEST_CASE("an added transport is opened, listed and scanned like a built-in one") {
  gauge::register_transport(
      {.scheme = "fixture",
       .open = [](std::string_view,
                  const gauge::TransportOptions&) { return std::make_unique<FixtureBus>(); },
       .list =
           [] {
             return std::vector<gauge::Adapter>{{"fixture:1", "slot 1"}};
           }});
  gauge::Source source({"fixture:1"});
  CHECK(source.read({.addresses = {0x009}}).number("VCell") == 3.84);
  CHECK(gauge::list_adapters().back().spec == "fixture:1");
  CHECK(gauge::find_gauges("fixture:1").at(0).chip->name() == "MAX17260");
}
