#include "gauge/snapshot.hpp"

#include "libgauge/support/text.hpp"

namespace gauge {

Words::Words(std::initializer_list<std::pair<Address, Word>> words) {
  for (const auto& [address, value] : words) set(address, value);
}

Word Words::at(Address address) const {
  if (!has(address)) {
    throw Error(Fault::Device, "missing-word", "word " + hex_address(address) + " was not read");
  }
  return values_[address];
}

void Words::set(Address address, Word value) {
  if (address >= kAddressCount) {
    throw Error(Fault::Usage, "bad-address", hex_address(address) + " is past 0x1FF");
  }
  values_[address] = value;
  present_.set(address);
}

void Words::erase(Address address) {
  if (!has(address)) return;
  values_[address] = 0;
  present_.reset(address);
}

void Words::merge(const Words& other) {
  for (const Address address : other.addresses()) set(address, other.values_[address]);
}

std::vector<Address> Words::addresses() const {
  std::vector<Address> present;
  present.reserve(size());
  for (Address address = 0; address < kAddressCount; ++address) {
    if (present_[address]) present.push_back(address);
  }
  return present;
}

}  // namespace gauge
