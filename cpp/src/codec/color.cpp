#include "codec/color.hpp"

#include <algorithm>
#include <array>
#include <cmath>

#include "base/check.hpp"
#include "base/rows.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec {
namespace {

using Vector = std::array<double, 3>;
using Matrix = std::array<Vector, 3>;

constexpr Matrix kOpponent = {
    {{0.57735027, 0.57735027, 0.57735027}, {0.70710678, 0, -0.70710678}, {-0.40824829, 0.81649658, -0.40824829}}};

double dot(const Vector& a, const Vector& b) { return (a[0] * b[0] + a[1] * b[1]) + a[2] * b[2]; }
Vector times(const Matrix& matrix, const Vector& v) {
  return {dot(matrix[0], v), dot(matrix[1], v), dot(matrix[2], v)};
}
Vector cross(const Vector& a, const Vector& b) {
  return {a[1] * b[2] - a[2] * b[1], a[2] * b[0] - a[0] * b[2], a[0] * b[1] - a[1] * b[0]};
}

/// Rows are planes and columns channels. A Gibbs vector gives an orthonormal matrix with no trigonometry.
Matrix axes_of(const Rotation& rotation) {
  const Vector g = {rotation[0] / 128.0, rotation[1] / 128.0, rotation[2] / 128.0};
  const Matrix skew = {{{0, -g[2], g[1]}, {g[2], 0, -g[0]}, {-g[1], g[0], 0}}};
  Matrix axes{};
  for (int i = 0; i < 3; ++i) {
    Vector turn{};
    for (int j = 0; j < 3; ++j)
      turn[j] = ((i == j ? 1 - dot(g, g) : 0) + 2 * (g[i] * g[j] + skew[i][j])) / (1 + dot(g, g));
    for (int j = 0; j < 3; ++j) axes[i][j] = dot(turn, {kOpponent[0][j], kOpponent[1][j], kOpponent[2][j]});
  }
  return axes;
}

void read_interleaved(const ImageView& image, Index y, std::int32_t* samples) {
  for (Index channel = 0; channel < image.channels; ++channel)
    read_row(image, y, channel, samples + channel, image.channels);
}

/// Of the differences along a sample of rows, in the opponent axes.
Matrix difference_covariance(const ImageView& image) {
  constexpr Index kRows = 48;
  constexpr Index kRun = 1024;
  constexpr Index kApart = 2;
  std::array<std::array<std::int64_t, 3>, 3> sums{};
  std::vector<std::int32_t> row(3 * std::min(kRun, image.cols));
  const Index rows = std::min(kRows, ceil_div(image.rows, 8));
  for (Index i = 0; i < rows; ++i) {
    const Index cols = std::min(kRun, image.cols);
    const Index left = (image.cols - cols) * (i * 7 % 16) / 15;
    read_interleaved(image.crop({0, left, image.rows, cols}), image.rows * (2 * i + 1) / (2 * rows), row.data());
    for (const std::int32_t* pixel = row.data(); pixel + 3 * kApart < row.data() + row.size(); pixel += 3) {
      std::int64_t rise[3];
      for (int c = 0; c < 3; ++c) rise[c] = pixel[3 * kApart + c] - pixel[c];
      for (int a = 0; a < 3; ++a) {
        for (int b = 0; b <= a; ++b) sums[a][b] += rise[a] * rise[b];
      }
    }
  }
  Matrix plain{};
  for (int a = 0; a < 3; ++a) {
    for (int b = 0; b < 3; ++b) plain[a][b] = static_cast<double>(sums[std::max(a, b)][std::min(a, b)]);
  }
  Matrix covariance{};
  for (int a = 0; a < 3; ++a) covariance[a] = times(kOpponent, times(plain, kOpponent[a]));
  return covariance;
}

/// Power iteration from `axis`, kept square to `excluded`. The ridge leaves it in place when the data has no say.
Vector strongest_axis(const Matrix& covariance, Vector axis, const Vector& excluded) {
  const double ridge = 1 + 1e-6 * (covariance[0][0] + covariance[1][1] + covariance[2][2]);
  for (int round = 0; round < 32; ++round) {
    const Vector pulled = times(covariance, axis);
    for (int i = 0; i < 3; ++i) axis[i] = pulled[i] + ridge * axis[i];
    const double overlap = dot(axis, excluded);
    for (int i = 0; i < 3; ++i) axis[i] -= overlap * excluded[i];
    const double length = std::max(std::sqrt(dot(axis, axis)), 1e-30);
    for (double& part : axis) part /= length;
  }
  return axis;
}

kernels::ColorMix mix_for(const container::StreamFormat& format, Index planes) {
  kernels::ColorMix mix;
  mix.channels = static_cast<int>(planes);
  if (format.type == SampleType::float32) return mix;
  mix.least = is_signed_integer(format.type) ? -(1 << (format.bit_depth - 1)) : 0;
  mix.most = mix.least + (1 << format.bit_depth) - 1;
  return mix;
}

template <class Byte>
bool is_packed_bytes(const BasicImageView<Byte>& image) {
  return image.type == SampleType::uint8 && image.col_stride == image.channels &&
         (image.channels == 1 || image.channel_stride == 1);
}

/// Whether the image is a plane already, which another coder has made.
template <class Byte>
bool is_plane(const BasicImageView<Byte>& image) {
  ONDELET_ASSERT(image.type != SampleType::float32 || (image.channels == 1 && image.col_stride == sizeof(float)));
  return image.type == SampleType::float32;
}

}  // namespace

Rotation principal_rotation(const ImageView& image) {
  const Matrix covariance = difference_covariance(image);
  const Vector first = strongest_axis(covariance, {1, 0, 0}, {});
  const Vector second = strongest_axis(covariance, {0, 1, 0}, first);
  const Vector third = cross(first, second);
  const double scale = 128 / std::max(1 + first[0] + second[1] + third[2], 0.5);
  const auto stored = [&](double part) {
    return static_cast<int>(std::lround(std::clamp(part * scale, -128.0, 127.0)));
  };
  return {stored(third[1] - second[2]), stored(first[2] - third[0]), stored(second[0] - first[1])};
}

PlaneReader::PlaneReader(const container::StreamFormat& format, const ImageView& image, const Rotation& rotation)
    : image_(image),
      mix_(mix_for(format, image.channels)),
      widened_(is_packed_bytes(image) ? 0 : image.cols * image.channels) {
  const Matrix axes = axes_of(rotation);
  for (int i = 0; i < 9; ++i)
    mix_.matrix[i / 3][i % 3] = static_cast<float>(image.channels == 1 ? 1 : axes[i / 3][i % 3]);
}

void PlaneReader::read(Index y, float* const* planes) {
  if (is_plane(image_)) {
    std::copy_n(reinterpret_cast<const float*>(image_.at(y, 0, 0)), image_.cols, planes[0]);
    return;
  }
  if (widened_.empty()) {
    kernels::active<kernels::ColorMixKernels<std::uint8_t>>().to_planes(mix_, image_.at(y, 0, 0), image_.cols, planes);
    return;
  }
  read_interleaved(image_, y, widened_.data());
  kernels::active<kernels::ColorMixKernels<std::int32_t>>().to_planes(mix_, widened_.data(), image_.cols, planes);
}

PlaneWriter::PlaneWriter(const container::StreamFormat& format, const MutableImageView& image, const Rotation& rotation,
                         double gain)
    : image_(image),
      mix_(mix_for(format, image.channels)),
      widened_(is_packed_bytes(image) ? 0 : image.cols * image.channels) {
  const Matrix axes = axes_of(rotation);
  for (int i = 0; i < 9; ++i) {
    mix_.matrix[i / 3][i % 3] = static_cast<float>(gain * (image.channels == 1 ? 1 : axes[i % 3][i / 3]));
  }
}

void PlaneWriter::write(Index y, const float* const* planes) {
  if (is_plane(image_)) {
    std::transform(planes[0], planes[0] + image_.cols, reinterpret_cast<float*>(image_.at(y, 0, 0)),
                   [gain = mix_.matrix[0][0]](float value) { return gain * value; });
    return;
  }
  if (widened_.empty()) {
    kernels::active<kernels::ColorMixKernels<std::uint8_t>>().to_samples(mix_, planes, image_.cols, image_.at(y, 0, 0));
    return;
  }
  kernels::active<kernels::ColorMixKernels<std::int32_t>>().to_samples(mix_, planes, image_.cols, widened_.data());
  for (Index channel = 0; channel < image_.channels; ++channel) {
    write_row(widened_.data() + channel, image_, y, channel, image_.channels);
  }
}

}  // namespace ondelet::codec
