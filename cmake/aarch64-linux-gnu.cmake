# A toolchain for a 64-bit Raspberry Pi, from Debian's cross compiler and its arm64 libraries.
set(CMAKE_SYSTEM_NAME Linux)
set(CMAKE_SYSTEM_PROCESSOR aarch64)
set(CMAKE_C_COMPILER aarch64-linux-gnu-gcc)
set(CMAKE_CXX_COMPILER aarch64-linux-gnu-g++)
set(CPACK_DEBIAN_PACKAGE_ARCHITECTURE arm64)

# scripts/cross-build unpacks the libraries into this folder.
set(GAUGECTL_ARM64 ${CMAKE_BINARY_DIR}/arm64 CACHE PATH "Where the arm64 libraries are unpacked")
# CMake's own trial builds read this file again, from folders of their own.
set(CMAKE_TRY_COMPILE_PLATFORM_VARIABLES GAUGECTL_ARM64)
set(libraries ${GAUGECTL_ARM64})
set(CMAKE_PREFIX_PATH ${libraries}/usr)
set(ENV{PKG_CONFIG_SYSROOT_DIR} ${libraries})
set(ENV{PKG_CONFIG_LIBDIR} ${libraries}/usr/lib/aarch64-linux-gnu/pkgconfig)
set(CMAKE_EXE_LINKER_FLAGS_INIT
  "-Wl,-rpath-link,${libraries}/usr/lib/aarch64-linux-gnu:${libraries}/lib/aarch64-linux-gnu")
