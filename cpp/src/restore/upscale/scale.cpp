#include "restore/upscale/scale.hpp"

#include <cmath>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "restore/images.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::restore {
namespace {

void multiply(Samples& plane, double factor) {
  const auto scale = kernels::active<kernels::LiftingKernels<double>>().scale;
  for (Index y = 0; y < plane.rows(); ++y) scale(plane.row(y), plane.row(y), factor, plane.cols());
}

}  // namespace

Scale::Scale(const ImageView& image) : type_(image.type) {
  std::vector<double> row(image.cols);
  double largest = 0;
  for (Index line = 0; line < image.rows * image.channels; ++line) {
    read_row(image, line / image.channels, line % image.channels, row.data());
    for (const double sample : row) largest = std::max(largest, std::abs(sample));
  }
  if (largest > 0) factor_ = std::ldexp(1, -std::clamp(std::ilogb(largest), -1000, 1000));
  if (!is_float(type_)) opaque_ = limits_of(type_).second * factor_;
}

Scale Scale::unbounded() const {
  Scale result = *this;
  result.type_ = SampleType::float64;
  return result;
}

Samples Scale::read(const ImageView& image, Index channel) const {
  Samples plane(image.rows, image.cols);
  for (Index y = 0; y < image.rows; ++y) read_row(image, y, channel, plane.row(y));
  multiply(plane, factor_);
  return plane;
}

void Scale::write(Samples plane, const MutableImageView& image, Index channel) const {
  multiply(plane, 1 / factor_);
  for (Index y = 0; y < image.rows; ++y) write_row(plane.row(y), image, y, channel);
}

std::optional<Bounds> Scale::bounds(const std::optional<Bounds>& wanted) const {
  if (is_float(type_) && !wanted) return std::nullopt;
  const auto [lowest, highest] = limits_of(type_);
  const Bounds both = wanted.value_or(Bounds{lowest, highest});
  return Bounds{std::clamp(both.lowest, lowest, highest) * factor_,
                std::clamp(both.highest, lowest, highest) * factor_};
}

int octaves_of(int factor) {
  require(factor == 2 || factor == 4 || factor == 8, "factor=", factor, ": must be 2, 4 or 8");
  return bit_width(factor) - 1;
}

}  // namespace ondelet::restore
