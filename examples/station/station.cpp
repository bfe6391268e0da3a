// Prints a pack's worst finding: station SPEC
#include <gauge/findings.hpp>
#include <gauge/source.hpp>
#include <iostream>

int main(int argc, char** argv) {
  try {
    gauge::Source source({argc > 1 ? argv[1] : "sim:healthy"});
    const gauge::Pack pack = source.read(gauge::Wanted::everything());
    const gauge::Autopsy autopsy = gauge::autopsy(pack);
    std::cout << pack.chip().name();
    if (!autopsy.findings.empty()) {
      const gauge::Finding& worst = autopsy.findings.front();
      std::cout << ' ' << gauge::severity_name(worst.severity) << ' ' << worst.id;
    }
    std::cout << '\n';
    return 0;
  } catch (const gauge::Error& error) {
    std::cerr << error.what() << '\n' << error.hint() << '\n';
    return static_cast<int>(error.fault());
  }
}
