#pragma once

// The checks on the caller's arrays.

#include <string>
#include <vector>

#include "base/rows.hpp"
#include "base/stack.hpp"

namespace ondelet::restore {

/// An array of the shape (rows, cols) or (..., rows, cols, channels). `name` is the argument's, for errors.
Stack input_stack(const char* name, const ArrayView& array);
/// Refuses another type or shape.
MutableStack output_stack(const MutableArrayView& out, SampleType type, const std::vector<Index>& shape);

/// `shape` with other rows and columns.
std::vector<Index> resized(std::vector<Index> shape, Index rows, Index cols);

/// As Python prints a shape.
std::string shape_text(const std::vector<Index>& shape);

/// Refuses NaN and infinities, saying how many there are and where the first is.
void require_finite(const char* name, const Stack& stack);

}  // namespace ondelet::restore
