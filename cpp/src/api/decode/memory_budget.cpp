#include "api/decode/memory_budget.hpp"

#include <limits>

#include "base/check.hpp"

namespace ondelet::api {

void MemoryBudget::reserve(Index bytes) {
  Index used = used_;
  do {
    if (bytes < 0 || bytes > max_memory_ - used) {
      const Index most = std::numeric_limits<Index>::max();
      throw LimitError(text("decoding needs at least ", bytes < 0 || bytes > most - used ? most : used + bytes,
                            " bytes, and max_memory is ", max_memory_,
                            ": raise max_memory if you trust the file, or decode a region"));
    }
  } while (!used_.compare_exchange_weak(used, used + bytes));
}

}  // namespace ondelet::api
