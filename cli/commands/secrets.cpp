// How secrets come into the program. One passes through many buffers on its way to a bus, so once
// one has been read, every block of the heap is wiped as it is freed.
#include "cli/commands/secrets.hpp"

#include <fmt/format.h>
#include <malloc.h>

#include <atomic>
#include <cstdlib>
#include <cstring>
#include <new>

#include "libgauge/support/files.hpp"
#include "libgauge/support/text.hpp"

namespace gauge::cli {
namespace {

std::atomic<bool> wipes_freed_memory = false;

[[maybe_unused]] void release(void* block) {
  if (block != nullptr && wipes_freed_memory.load(std::memory_order_relaxed))
    ::explicit_bzero(block, ::malloc_usable_size(block));
  std::free(block);
}

}  // namespace

Secret secret_in(const Arguments& args, std::string_view option) {
  wipes_freed_memory = true;
  const std::string path = args.required(option);
  if (path != "-" && !file_exists(path) && parse_hex_bytes(path)) {
    usage_error(fmt::format("{} takes a file, and that looks like the secret itself", option),
                "other users can see a program's arguments, and the shell keeps them: put it in a "
                "file, or pipe it to -");
  }
  return load_secret(path);
}

Layout layout_in(const Arguments& args) {
  if (args.has("--layout")) return Layout::load(args.text("--layout"));
  throw Error(Fault::Usage, "no-layout",
              "a MAC cannot be computed without --layout: the layout of the SHA-256 message block "
              "is not public, and the vendor gives it only to its customers",
              "without it, record a known-good pack with 'auth enroll', and check others with "
              "'auth verify --pairs'");
}

}  // namespace gauge::cli

// A sanitizer brings an allocator of its own.
#ifndef GAUGECTL_SANITIZED
#pragma GCC visibility push(default)
void* operator new(std::size_t size) {
  if (void* block = std::malloc(size > 0 ? size : 1)) return block;
  throw std::bad_alloc();
}
void operator delete(void* block) noexcept { gauge::cli::release(block); }
void operator delete(void* block, std::size_t /*size*/) noexcept { gauge::cli::release(block); }
#pragma GCC visibility pop
#endif
