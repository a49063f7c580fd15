#include "codec/mixed/enc/fill.hpp"

#include <algorithm>

namespace ondelet::codec::mixed {
namespace {

// Pull and push (Gortler et al. 1996): the known samples are averaged down to a half-size plane, which is filled
// likewise; the holes start from it, and relax towards the mean of their neighbours.
void fill_holes(Plane<float>& plane, Mask holes, const TaskContext& context) {
  const Index rows = plane.rows();
  const Index cols = plane.cols();
  if (rows == 1 && cols == 1) return;
  context.checkpoint();
  Plane<float> half(halved(rows), halved(cols), 0);
  Plane<std::uint8_t> half_holes(half.rows(), half.cols(), 0);
  for (Index y = 0; y < rows; ++y) {
    for (Index x = 0; x < cols; ++x) {
      if (holes(y, x) != 0) continue;
      half(y / 2, x / 2) += plane(y, x);
      ++half_holes(y / 2, x / 2);
    }
  }
  for (Index y = 0; y < half.rows(); ++y) {
    for (Index x = 0; x < half.cols(); ++x) {
      half(y, x) /= std::max<float>(half_holes(y, x), 1);
      half_holes(y, x) = half_holes(y, x) == 0;
    }
  }
  fill_holes(half, half_holes.view(), context);

  for (Index y = 0; y < rows; ++y) {
    for (Index x = 0; x < cols; ++x) plane(y, x) = holes(y, x) != 0 ? half(y / 2, x / 2) : plane(y, x);
  }
  std::vector<float> sums(cols + 2);
  for (int round = 0; round < 3; ++round) {
    for (Index y = 0; y < rows; ++y) {
      const float* above = plane.row(std::max<Index>(y - 1, 0));
      const float* below = plane.row(std::min(y + 1, rows - 1));
      float* row = plane.row(y);
      const std::uint8_t* hole = holes.row(y);
      for (Index x = 0; x < cols; ++x) sums[x + 1] = above[x] + row[x] + below[x];
      sums[0] = sums[1];
      sums[cols + 1] = sums[cols];
      for (Index x = 0; x < cols; ++x) {
        const float mean = (sums[x] + sums[x + 1] + sums[x + 2]) * (1.0F / 9);
        row[x] += static_cast<float>(hole[x]) * (mean - row[x]);
      }
    }
  }
}

}  // namespace

Bytes filled_background(const ImageView& image, Mask mask, const TaskContext& context) {
  Bytes samples(image.rows * image.cols * image.channels);
  const auto out = MutableImageView::packed(samples.data(), image.type, image.rows, image.cols, image.channels);
  Plane<float> plane(image.rows, image.cols);
  for (Index channel = 0; channel < image.channels; ++channel) {
    for (Index y = 0; y < image.rows; ++y) {
      for (Index x = 0; x < image.cols; ++x) plane(y, x) = *image.at(y, x, channel);
    }
    fill_holes(plane, mask, context);
    for (Index y = 0; y < image.rows; ++y) {
      for (Index x = 0; x < image.cols; ++x) *out.at(y, x, channel) = (static_cast<int>(2 * plane(y, x)) + 1) / 2;
    }
  }
  return samples;
}

}  // namespace ondelet::codec::mixed
