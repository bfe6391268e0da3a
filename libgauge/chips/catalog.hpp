// Every part's tables. To add one, declare it here and list it in catalog.cpp.
#pragma once

#include "gauge/chip.hpp"

namespace gauge::table {

extern const Variant kMax17300;
extern const Variant kMax17301;
extern const Variant kMax17302;
extern const Variant kMax17303;
extern const Variant kMax17320;
extern const Variant kMax17330;
extern const Variant kMax173xx;

}  // namespace gauge::table
