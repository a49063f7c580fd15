#pragma once

// From the caller's arrays to rows of doubles, and back.

#include <string>
#include <vector>

#include "base/stack.hpp"
#include "ondelet/upscale.hpp"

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

/// One row of one channel.
void read_row(const ImageView& image, Index y, Index channel, double* values);
/// Rounds, and stops at the ends of the type's range.
void write_row(const double* values, const MutableImageView& image, Index y, Index channel);

/// The finite values of a type.
Bounds limits_of(SampleType type);

}  // namespace ondelet::restore
