#pragma once

#include <optional>
#include <vector>

#include "ondelet/array.hpp"
#include "ondelet/execution.hpp"

namespace ondelet {

struct DctOptions {
  /// All of them if empty. Negative ones count from the end.
  std::vector<int> axes;
  /// The side of the blocks that are each transformed in their place. The last along an axis takes what is left.
  std::optional<Index> block;
  bool inverse = false;
  /// The input and the output have a further, last axis, which holds real and imaginary parts.
  bool complex = false;
};

/// The orthonormal DCT-II. `out` is packed and has the shape of `x`. Its type is float32 for float32 input, and
/// otherwise float64.
void dct(const ArrayView& x, const MutableArrayView& out, const DctOptions& options = {},
         const Execution& execution = {});

}  // namespace ondelet
