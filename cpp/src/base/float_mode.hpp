#pragma once

#include <cfenv>

namespace ondelet {

/// Rounds to nearest and keeps denormals while it lives, whatever the host program has set: files depend on it.
class StandardFloatMode {
 public:
  StandardFloatMode() {
    std::fegetenv(&saved_);
    std::fesetenv(FE_DFL_ENV);
  }
  ~StandardFloatMode() { std::fesetenv(&saved_); }
  StandardFloatMode(const StandardFloatMode&) = delete;
  StandardFloatMode& operator=(const StandardFloatMode&) = delete;

 private:
  std::fenv_t saved_{};
};

}  // namespace ondelet
