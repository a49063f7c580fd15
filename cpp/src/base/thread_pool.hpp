#pragma once

#include "ondelet/execution.hpp"

namespace ondelet {

/// The cores that this process may use.
int available_cores();

/// The library's one pool, with at least `workers` threads. A forked child gets a new one.
Executor& thread_pool(int workers);

}  // namespace ondelet
