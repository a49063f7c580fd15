#pragma once

#if defined(__MINGW32__) && !defined(__clang__)
#include <pthread.h>

#include <memory>
#include <new>
#endif

namespace ondelet {

/// This thread's one `T`, made at first use and destroyed with the thread. A `thread_local` with a destructor will not
/// do, since GCC for Windows frees its storage before it runs the destructor.
template <class T>
T& per_thread() {
#if defined(__MINGW32__) && !defined(__clang__)
  static const pthread_key_t key = [] {
    pthread_key_t made{};
    if (pthread_key_create(&made, [](void* value) { delete static_cast<T*>(value); }) != 0) throw std::bad_alloc();
    return made;
  }();
  if (void* value = pthread_getspecific(key)) return *static_cast<T*>(value);
  auto fresh = std::make_unique<T>();
  if (pthread_setspecific(key, fresh.get()) != 0) throw std::bad_alloc();
  return *fresh.release();
#else
  thread_local T value;
  return value;
#endif
}

}  // namespace ondelet
