#include "gauge/diff.hpp"

#include "tests/formats/samples.hpp"
#include "tests/support/catch.hpp"

namespace gauge::test::diff_test {

Pack pack_of(const char* chip, const Words& words) {
  return Pack(Snapshot{.chip = chip, .words = words});
}

TEST_CASE("differences come by class, in each side's own units") {
  // nFullCapNom, VCell, nSerialNumber0, nCGain, nDesignCap and nRSense.
  const Comparison result = compare(
      pack_of("MAX17301",
              {{0x1A5, 1}, {0x01A, 1}, {0x1E8, 1}, {0x1C8, 0x4000}, {0x1B3, 5000}, {0x1CF, 1000}}),
      pack_of("MAX17301",
              {{0x1A5, 2}, {0x01A, 2}, {0x1E8, 2}, {0x1C8, 0x4001}, {0x1B3, 2000}, {0x1CF, 500}}));
  std::vector<std::string> order;
  for (const Difference& each : result.differences) {
    order.push_back(std::string(class_name(each.kind)) + " " + std::string(each.name()));
  }
  CHECK(join(order) ==
        "configuration nDesignCap, configuration nRSense, calibration nCGain, identity "
        "nSerialNumber0, learned nFullCapNom, live VCell");
  // A count is 5 uVh: 0.5 mAh at 10 mOhm, and 1 mAh at 5.
  CHECK(describe(result.differences.at(0)) == "nDesignCap: 2500 mAh against 2000 mAh");
  CHECK(result.words_compared == 6);
  CHECK(result.settings_compared == 3);
  CHECK(join(result.notes).starts_with("the sense resistors differ"));
}

TEST_CASE("only the fields that differ are given, and no differing bit is lost") {
  // nVEmpty: 3.3 V against 3.0 V with the same recovery voltage.
  const Comparison empty =
      compare(pack_of("MAX17301", {{0x19E, 0xA561}}), pack_of("MAX17301", {{0x19E, 0x9661}}));
  CHECK(describe(empty.differences.at(0)) == "nVEmpty.VE: 3.3 V against 3 V");

  const Chip& chip = chip_named("MAX17301");
  for (Address address = 0; address < 0x1F0; ++address) {
    const Comparison result =
        compare(pack_of("MAX17301", {{address, 0}}), pack_of("MAX17301", {{address, 0xFFFF}}));
    const Difference& found = result.differences.at(0);
    unsigned covered = found.unnamed_bits;
    for (const ValuePair& value : found.values) covered ^= value.item.mask();
    INFO(hex_address(address));
    CHECK(covered == 0xFFFF);
    if (chip.at(address) == nullptr) CHECK(is_setting(found.kind) == (address >= 0x180));
  }
}

TEST_CASE("words that one side lacks are listed apart, and the recall window is left out") {
  const Comparison result = compare(pack_of("MAX17301", {{0x01A, 1}, {0x1B3, 1}, {0x1FD, 1}}),
                                    pack_of("MAX17301", {{0x1B3, 1}, {0x1B5, 1}, {0x1FD, 2}}));
  CHECK(result.differences.empty());
  CHECK(result.only_in_a == std::vector<Address>{0x01A});
  CHECK(result.only_in_b == std::vector<Address>{0x1B5});
}

TEST_CASE("a series profile takes the other side's tables, and two families are refused") {
  const Pack series = pack_of("MAX173xx", {{0x1B5, 0x0004}});
  const Pack part = pack_of("MAX17320", {{0x1B5, 0x0006}});
  CHECK(compare(series, part).chip == &part.chip());
  CHECK(compare(part, series).chip == &part.chip());
  CHECK(outcome_of([&] {
          compare(part, pack_of("MAX17301", {}));
        }).starts_with("exit 2: a MAX17320 and a MAX17301 have different register maps"));
}

}  // namespace gauge::test::diff_test
