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

Matrix transposed(const Matrix& m) {
  return {{{m[0][0], m[1][0], m[2][0]}, {m[0][1], m[1][1], m[2][1]}, {m[0][2], m[1][2], m[2][2]}}};
}
Matrix product(const Matrix& a, const Matrix& b) {
  const Matrix columns = transposed(b);
  return {times(columns, a[0]), times(columns, a[1]), times(columns, a[2])};
}
Matrix inverse(const Matrix& m) {
  Matrix columns = {cross(m[1], m[2]), cross(m[2], m[0]), cross(m[0], m[1])};
  const double determinant = dot(m[0], columns[0]);
  check_bitstream(determinant != 0, "the colour space has no inverse");
  for (Vector& column : columns) {
    for (double& part : column) part /= determinant;
  }
  return transposed(columns);
}

/// Rows are cones and columns channels.
Matrix responses_of(const ConeSpace& cones) {
  Matrix responses{};
  const int* share = cones.crosstalk.data();
  for (int cone = 0; cone < 3; ++cone) {
    responses[cone][cone] = 1 - (share[0] + share[1]) / 256.0;
    for (int channel = 0; channel < 3; ++channel) {
      if (channel != cone) responses[cone][channel] = *share++ / 256.0;
    }
  }
  return responses;
}

/// Rows are planes, and columns channels or cones. A Gibbs vector gives an orthonormal matrix with no trigonometry.
Matrix axes_of(const ColorSpace& space, const Rotation& rotation) {
  const Vector g = {rotation[0] / 128.0, rotation[1] / 128.0, rotation[2] / 128.0};
  const Matrix skew = {{{0, -g[2], g[1]}, {g[2], 0, -g[0]}, {-g[1], g[0], 0}}};
  Matrix turn{};
  for (int i = 0; i < 3; ++i) {
    for (int j = 0; j < 3; ++j)
      turn[i][j] = ((i == j ? 1 - dot(g, g) : 0) + 2 * (g[i] * g[j] + skew[i][j])) / (1 + dot(g, g));
  }
  if (!space.cones) return product(turn, kOpponent);
  const auto half = [&](int axis) { return space.cones->gains[axis] / 32.0; };
  return product(turn, {{{half(0), half(0), 0}, {half(1), half(1), -2 * half(1)}, {-half(2), half(2), 0}}});
}

void put(const Matrix& matrix, double gain, float (&out)[3][3]) {
  for (int i = 0; i < 9; ++i) out[i / 3][i % 3] = static_cast<float>(gain * matrix[i / 3][i % 3]);
}

void read_interleaved(const ImageView& image, Index y, std::int32_t* samples) {
  for (Index channel = 0; channel < image.channels; ++channel)
    read_row(image, y, channel, samples + channel, image.channels);
}

/// Of the differences along a sample of rows, in the axes of the space.
Matrix difference_covariance(const container::StreamFormat& format, const ImageView& image, const ColorSpace& space) {
  constexpr Index kRows = 48;
  constexpr Index kRun = 1024;
  constexpr Index kApart = 2;
  const Index rows = std::min(kRows, ceil_div(image.rows, 8));
  const Index cols = std::min(kRun, image.cols);
  Plane<float> run(3, cols);
  float* const planes[] = {run.row(0), run.row(1), run.row(2)};
  Matrix covariance{};
  for (Index i = 0; i < rows; ++i) {
    const Index left = (image.cols - cols) * (i * 7 % 16) / 15;
    PlaneReader(format, image.crop({0, left, image.rows, cols}), space, {})
        .read(image.rows * (2 * i + 1) / (2 * rows), planes);
    for (Index x = 0; x + kApart < cols; x += kApart) {
      const auto rise_of = [&](int c) { return planes[c][x + kApart] - planes[c][x]; };
      const Vector rise{rise_of(0), rise_of(1), rise_of(2)};
#pragma GCC unroll 9
      for (int a = 0; a < 9; ++a) covariance[a / 3][a % 3] += rise[a / 3] * rise[a % 3];
    }
  }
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

kernels::ColorMix mix_for(const container::StreamFormat& format, Index planes, const ColorSpace& space) {
  kernels::ColorMix mix;
  mix.channels = static_cast<int>(planes);
  if (format.type == SampleType::float32) return mix;
  mix.least = is_signed_integer(format.type) ? -(1 << (format.bit_depth - 1)) : 0;
  mix.most = mix.least + (1 << format.bit_depth) - 1;
  mix.has_cones = space.cones && !space.is_grey;
  if (mix.has_cones) mix.centre = static_cast<float>((128 + space.cones->bias) << format.bit_depth) / 256;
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

Rotation principal_rotation(const container::StreamFormat& format, const ImageView& image, const ColorSpace& space) {
  const Matrix covariance = difference_covariance(format, image, space);
  const Vector first = strongest_axis(covariance, {1, 0, 0}, {});
  const Vector second = strongest_axis(covariance, {0, 1, 0}, first);
  const Vector third = cross(first, second);
  const double scale = 128 / std::max(1 + first[0] + second[1] + third[2], 0.5);
  const auto stored = [&](double part) {
    return static_cast<int>(std::lround(std::clamp(part * scale, -128.0, 127.0)));
  };
  return {stored(third[1] - second[2]), stored(first[2] - third[0]), stored(second[0] - first[1])};
}

PerPlane<double> grey_axis(const Quantization& quantization) {
  if (quantization.planes == 1) return {1, 0, 0};
  return times(axes_of(quantization.space, quantization.rotation), {1, 1, 1});
}

bool is_grey(const ImageView& image) {
  std::vector<std::int32_t> row(3 * image.cols);
  for (Index y = 0; y < image.rows; ++y) {
    read_interleaved(image, y, row.data());
    for (auto pixel = row.begin(); pixel != row.end(); pixel += 3) {
      if (pixel[0] != pixel[1] || pixel[0] != pixel[2]) return false;
    }
  }
  return true;
}

PlaneReader::PlaneReader(const container::StreamFormat& format, const ImageView& image, const ColorSpace& space,
                         const Rotation& rotation)
    : image_(image),
      mix_(mix_for(format, image.channels, space)),
      widened_(is_packed_bytes(image) ? 0 : image.cols * image.channels) {
  put(axes_of(space, rotation), 1, mix_.matrix);
  if (space.cones) put(responses_of(*space.cones), 1, mix_.cone_matrix);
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

PlaneWriter::PlaneWriter(const container::StreamFormat& format, const MutableImageView& image,
                         const Quantization& quantization, double gain)
    : image_(image),
      mix_(mix_for(format, image.channels, quantization.space)),
      widened_(is_packed_bytes(image) ? 0 : image.cols * image.channels) {
  const ColorSpace& space = quantization.space;
  const Matrix axes = axes_of(space, quantization.rotation);
  Matrix channels = image.channels == 1 ? Matrix{{{1}}} : space.cones ? inverse(axes) : transposed(axes);
  if (space.is_grey) channels.fill({channels[0][0], 0, 0});
  put(channels, gain, mix_.matrix);
  if (space.cones) put(inverse(responses_of(*space.cones)), 1, mix_.cone_matrix);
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
