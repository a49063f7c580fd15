#pragma once

namespace ondelet {

/// Sets up this thread's own variables, or returns false if there is no memory for them. glibc allocates them at their
/// first use and ends the process if it cannot, and that use would often be the throwing of `bad_alloc`.
bool prepare_thread() noexcept;

}  // namespace ondelet
