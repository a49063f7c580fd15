// JavaScript calls the C interface directly. It cannot make a function pointer, so the read callback is here.

#include "../capi/boundary.hpp"

// A double holds any offset in a file exactly.
extern "C" __attribute__((import_module("host"), import_name("read"))) void host_read(double offset, void* buffer,
                                                                                      size_t count);

extern "C" ondelet_status ondelet_open_host(double size, ondelet_reader** reader) {
  const auto read = [](void* /*user*/, uint64_t offset, void* buffer, size_t count) {
    host_read(static_cast<double>(offset), buffer, count);
    return 0;
  };
  return ondelet_open_callback(read, nullptr, static_cast<uint64_t>(size), reader);
}
