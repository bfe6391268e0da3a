#include "transports/ftdi/libftdi.hpp"

#include <dlfcn.h>
#include <fmt/format.h>

#include "gauge/error.hpp"

bool gauge::has_libftdi() {
  static const bool loaded = ::dlopen("libftdi1.so.2", RTLD_LAZY | RTLD_GLOBAL) != nullptr;
  return loaded;
}

void* gauge::libftdi_symbol(const char* name) {
  const bool loaded = has_libftdi();
  // Looked up as the linker would, so that LD_PRELOAD has its usual effect.
  if (void* symbol = loaded ? ::dlsym(RTLD_DEFAULT, name) : nullptr) return symbol;
  throw Error(Fault::Device, "no-libftdi",
              loaded ? fmt::format("the installed libftdi1 has no {}", name)
                     : "an FTDI adapter needs libftdi1, and it is not installed",
              "install libftdi1 1.5 or later: on Debian, the package libftdi1-2");
}
