#pragma once

// Between the caller's arrays, of any type and layout, and packed values.

#include <cstdint>
#include <functional>
#include <vector>

#include "ondelet/coding.hpp"

namespace ondelet::coding {

/// Given consecutive values of an array, and the place of the first in the order of the scan.
template <class Value>
using RunVisitor = std::function<void(Index first, Value* values, Index count)>;

/// `name` is the argument's, for errors.
void read_runs(const char* name, const ArrayView& array, const RunVisitor<const double>& visit);
/// Stores what `fill` gives, rounded and clamped to the array's type.
void write_runs(const char* name, const MutableArrayView& array, const RunVisitor<double>& fill);

/// Refuses negative lengths.
Index count_of(const std::vector<Index>& shape);
/// All zero.
Indices indices_of_shape(const std::vector<Index>& shape);
/// Refuses an array of floats, and values outside [least, most].
Indices read_integers(const char* name, const ArrayView& array, std::int32_t least = -kMaxIndex,
                      std::int32_t most = kMaxIndex);

void require_shape(const char* name, const std::vector<Index>& shape, const std::vector<Index>& wanted);

}  // namespace ondelet::coding
