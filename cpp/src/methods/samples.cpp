#include "methods/samples.hpp"

#include <algorithm>
#include <cmath>

#include "base/portable_math.hpp"
#include "base/psnr.hpp"
#include "base/rows.hpp"

namespace ondelet::methods {
namespace {

using container::StreamFormat;

constexpr float kRotation[3][3] = {
    {0.57735027F, 0.57735027F, 0.57735027F}, {0.70710678F, 0, -0.70710678F}, {0.40824829F, -0.81649658F, 0.40824829F}};

bool is_rotated(const StreamFormat& format) { return format.color == Color::rgb && format.channels == 3; }
std::int32_t half_range(const StreamFormat& format) { return 1 << (format.bit_depth - 1); }
std::int32_t centre(const StreamFormat& format) { return is_signed_integer(format.type) ? 0 : half_range(format); }

void read_centred(const StreamFormat& format, const ImageView& image, Index y, Index channel, std::int32_t* row) {
  read_row(image, y, channel, row);
  std::for_each(row, row + image.cols, [offset = centre(format)](std::int32_t& value) { value -= offset; });
}

/// Clamps to the bit depth, and leaves the samples in `row`.
void write_centred(const StreamFormat& format, std::int32_t* row, const MutableImageView& image, Index y,
                   Index channel) {
  std::for_each(row, row + image.cols, [offset = centre(format), half = half_range(format)](std::int32_t& value) {
    value = std::clamp(value, -half, half - 1) + offset;
  });
  write_row(row, image, y, channel);
}

/// A row of centred samples from the planes.
void round_row(const StreamFormat& format, const Planes& planes, Index y, Index channel, std::int32_t* row) {
  const float scale = std::ldexp(1.0F, format.bit_depth - 8);
  const std::int32_t half = half_range(format);
  const auto rounded = [=](float value) {
    const float above_least = std::max(0.0F, value * scale + (static_cast<float>(half) + 0.5F));
    return static_cast<std::int32_t>(std::min(above_least, static_cast<float>(2 * half - 1))) - half;
  };
  const Index cols = format.cols;
  if (!is_rotated(format)) {
    std::transform(planes[channel].row(y), planes[channel].row(y) + cols, row, rounded);
    return;
  }
  for (Index x = 0; x < cols; ++x) {
    row[x] = rounded(kRotation[0][channel] * planes[0](y, x) + kRotation[1][channel] * planes[1](y, x) +
                     kRotation[2][channel] * planes[2](y, x));
  }
}

/// `read(y, channel, row)` gives centred samples.
template <class Read>
double psnr_of_rows(const container::EncodeJob& job, const Read& read) {
  const StreamFormat& format = job.format;
  std::vector<std::int32_t> original(format.cols);
  std::vector<std::int32_t> rebuilt(format.cols);
  double error = 0;
  for (Index y = 0; y < format.rows; ++y) {
    for (Index channel = 0; channel < format.channels; ++channel) {
      read_centred(format, job.images[0], y, channel, original.data());
      read(y, channel, rebuilt.data());
      error += static_cast<double>(squared_error(original.data(), rebuilt.data(), format.cols));
    }
  }
  return psnr_floor(error, format.rows * format.cols * format.channels, format.bit_depth);
}

}  // namespace

Plane<std::int32_t> read_channel(const StreamFormat& format, const ImageView& image, Index channel) {
  Plane<std::int32_t> plane(format.rows, format.cols);
  for (Index y = 0; y < format.rows; ++y) read_centred(format, image, y, channel, plane.row(y));
  return plane;
}

void write_channel(const StreamFormat& format, Plane<std::int32_t> plane, const MutableImageView& image,
                   Index channel) {
  for (Index y = 0; y < format.rows; ++y) write_centred(format, plane.row(y), image, y, channel);
}

Planes read_planes(const container::EncodeJob& job) {
  const StreamFormat& format = job.format;
  const float scale = std::ldexp(1.0F, 8 - format.bit_depth);
  Planes planes = zero_planes(format);
  std::vector<std::int32_t> row(format.cols);
  const auto add_row = [&](float weight, float* target) {
    for (Index x = 0; x < format.cols; ++x) target[x] += weight * static_cast<float>(row[x]);
  };
  for (Index y = 0; y < format.rows; ++y) {
    for (Index channel = 0; channel < format.channels; ++channel) {
      read_centred(format, job.images[0], y, channel, row.data());
      if (is_rotated(format)) {
        for (int plane = 0; plane < 3; ++plane) add_row(scale * kRotation[plane][channel], planes[plane].row(y));
      } else {
        add_row(scale, planes[channel].row(y));
      }
    }
  }
  return planes;
}

void write_planes(const StreamFormat& format, const Planes& planes, const MutableImageView& image) {
  std::vector<std::int32_t> row(format.cols);
  for (Index y = 0; y < format.rows; ++y) {
    for (Index channel = 0; channel < format.channels; ++channel) {
      round_row(format, planes, y, channel, row.data());
      write_centred(format, row.data(), image, y, channel);
    }
  }
}

Planes zero_planes(const StreamFormat& format) {
  Planes planes;
  for (Index channel = 0; channel < format.channels; ++channel) planes.emplace_back(format.rows, format.cols, 0.0F);
  return planes;
}

double psnr_of(const container::EncodeJob& job, const Planes& planes) {
  return psnr_of_rows(
      job, [&](Index y, Index channel, std::int32_t* row) { round_row(job.format, planes, y, channel, row); });
}

double psnr_of(const container::EncodeJob& job, const ImageView& decoded) {
  return psnr_of_rows(
      job, [&](Index y, Index channel, std::int32_t* row) { read_centred(job.format, decoded, y, channel, row); });
}

double mean_squared_error(double psnr) { return 255 * 255 / portable_exp2(std::min(psnr, 300.0) / 3.0103); }

}  // namespace ondelet::methods
