#pragma once

#include "ondelet/execution.hpp"

namespace ondelet {

/// The cores that this process may use.
int available_cores();

/// The library's one pool, with at least `workers` threads. A forked child gets a new one.
Executor& thread_pool(int workers);

/// Ends the pool's threads and waits for them, so that the library can be unloaded. Calls under way finish with fewer
/// helpers, and later ones start new threads. A task must not call it.
void stop_thread_pool();

}  // namespace ondelet
