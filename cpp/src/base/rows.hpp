#pragma once

// Between one channel of one row of an image, and numbers to compute with.

#include <cstdint>
#include <utility>

#include "base/image.hpp"

namespace ondelet {

/// For integers of up to 16 bits, with the values `step` apart. Those written must fit the type.
void read_row(const ImageView& image, Index y, Index channel, std::int32_t* values, Index step = 1);
void write_row(const std::int32_t* values, const MutableImageView& image, Index y, Index channel, Index step = 1);

/// For any type. Writing rounds, and stops at `limits_of` the type.
void read_row(const ImageView& image, Index y, Index channel, double* values);
void write_row(const double* values, const MutableImageView& image, Index y, Index channel);

/// The lowest and the highest finite value.
std::pair<double, double> limits_of(SampleType type);

}  // namespace ondelet
