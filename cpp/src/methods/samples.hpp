#pragma once

// Between an image's samples, which are integers of 8 or 16 bits, and the planes that the published methods code.

#include <cstdint>
#include <vector>

#include "container/coder.hpp"

namespace ondelet::methods {

/// One plane for each channel, centred on zero and in the units of 8-bit samples whatever the bit depth, so that a
/// paper's steps and thresholds keep their meaning. RGB is rotated to (R+G+B)/√3, (R−B)/√2 and (R−2G+B)/√6: squared
/// errors in the planes then add up to those in the samples.
using Planes = std::vector<Plane<float>>;

/// One channel, centred on zero.
Plane<std::int32_t> read_channel(const container::StreamFormat& format, const ImageView& image, Index channel);
/// Undoes `read_channel`, clamping to the bit depth.
void write_channel(const container::StreamFormat& format, Plane<std::int32_t> plane, const MutableImageView& image,
                   Index channel);

/// The planes of the job's one image.
Planes read_planes(const container::EncodeJob& job);
/// Rounds and clamps any values, NaN included.
void write_planes(const container::StreamFormat& format, const Planes& planes, const MutableImageView& image);

Planes zero_planes(const container::StreamFormat& format);

/// Of the samples that `write_planes` would give, against the job's image.
double psnr_of(const container::EncodeJob& job, const Planes& planes);
double psnr_of(const container::EncodeJob& job, const ImageView& decoded);
/// At a PSNR, in the units of `Planes`.
double mean_squared_error(double psnr);

}  // namespace ondelet::methods
