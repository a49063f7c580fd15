#include "host.hpp"

#include <cstdlib>
#include <new>

#ifdef _WIN32
#include <windows.h>
#else
#include <dlfcn.h>
#endif

#include "base/check.hpp"

namespace ondelet::hdf5 {

#ifdef _WIN32

Host::Host(const void* address) {
  HMODULE module = nullptr;
  GetModuleHandleExW(GET_MODULE_HANDLE_EX_FLAG_FROM_ADDRESS | GET_MODULE_HANDLE_EX_FLAG_UNCHANGED_REFCOUNT,
                     static_cast<LPCWSTR>(address), &module);
  library_ = module;
}

void* Host::find(const char* name) const {
  return reinterpret_cast<void*>(GetProcAddress(static_cast<HMODULE>(library_), name));
}

#else

Host::Host(const void* address) {
  Dl_info found{};
  if (dladdr(address, &found) != 0) library_ = dlopen(found.dli_fname, RTLD_LAZY | RTLD_NOLOAD);
  if (library_ != nullptr) dlclose(library_);  // It stays loaded while it calls us.
}

void* Host::find(const char* name) const { return dlsym(library_ != nullptr ? library_ : RTLD_DEFAULT, name); }

#endif

void* Host::required(const char* name) const {
  void* symbol = find(name);
  if (symbol == nullptr) throw Error(text("this program's HDF5 does not export ", name));
  return symbol;
}

void Host::fail(const char* name) { throw Error(text(name, " failed")); }

// A program that holds HDF5 without exporting it can still read: its allocator is then the C library's.
void* Host::allocate(std::size_t size) const {
  const auto own = reinterpret_cast<void* (*)(std::size_t, unsigned)>(find("H5allocate_memory"));
  void* buffer = own != nullptr ? own(size, 0) : std::malloc(size);
  if (buffer == nullptr) throw std::bad_alloc();
  return buffer;
}

void Host::release(void* buffer) const {
  if (const auto own = reinterpret_cast<int (*)(void*)>(find("H5free_memory"))) {
    own(buffer);
  } else {
    std::free(buffer);
  }
}

void Host::report(const char* message) const {
  using Push = int (*)(Id, const char*, const char*, unsigned, Id, Id, Id, const char*, ...);
  const auto push = reinterpret_cast<Push>(find("H5Epush2"));
  const auto* library = static_cast<const Id*>(find("H5E_ERR_CLS_g"));
  const auto* pipeline = static_cast<const Id*>(find("H5E_PLINE_g"));
  const auto* failure = static_cast<const Id*>(find("H5E_CANTFILTER_g"));
  if (push == nullptr || library == nullptr || pipeline == nullptr || failure == nullptr) return;
  push(0, "ondelet", "the Ondelet filter", 0, *library, *pipeline, *failure, "ondelet: %s", message);
}

}  // namespace ondelet::hdf5
