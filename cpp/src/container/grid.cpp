#include "container/grid.hpp"

#include <array>

#include "base/assert.hpp"
#include "base/portable_math.hpp"
#include "base/rows.hpp"
#include "base/samples.hpp"
#include "container/extent.hpp"
#include "container/simd/grid.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::container {
namespace {

constexpr double kNoCell = std::numeric_limits<double>::quiet_NaN();
constexpr double kLargestDouble = std::numeric_limits<double>::max();
constexpr std::size_t kMaxZones = 4096;

/// To nearest, ties to even, for magnitudes under 2^51. Larger ones stay large.
double nearest_whole(double value) { return value + 0x1.8p52 - 0x1.8p52; }

double scaled_by_octaves(double value, double power) {
  const double whole = nearest_whole(std::clamp(power, -2200.0, 2200.0));
  const double rest = std::clamp(power - whole, -1.0, 1.0) * kLn2;
  double series = 1;
  for (int k = 12; k >= 1; --k) series = 1 + series * (rest / k);
  return std::ldexp(value * series, static_cast<int>(whole));
}

std::uint64_t nearest_sample(double value, SampleType type) {
  std::uint64_t bits = 0;
  visit_sample_type(type, [&](auto zero) { store_sample(&bits, saturated<decltype(zero)>(value)); });
  return bits;
}

}  // namespace

Grid::Grid(const StreamFormat& format)
    : format_(format), nodata_(format.nodata ? value_of_sample(*format.nodata, format.type) : kNoCell) {
  const bool floats = is_float(format.type);
  std::tie(lowest_, highest_) = limits_of(format.type);
  if (!floats) {
    lowest_ = is_signed_integer(format.type) ? -std::ldexp(1.0, format.bit_depth - 1) : 0;
    highest_ = lowest_ + std::ldexp(1.0, format.bit_depth) - 1;
  }
  if (!format.rounding.varies()) {
    step_ = std::min(2 * format.max_error + (floats ? 0 : 1), kLargestDouble);
  } else if (floats && format.rounding.relative_error > 0) {
    set_logarithmic();
  } else {
    set_zones();
  }
  if (floats || !(std::abs(nodata_) < kMaxIndex)) return;
  double index = 0;
  locate(&nodata_, 1, &index);
  if (!std::isnan(index)) nodata_index_ = index;
}

// A centre c serves the magnitudes from c / (1 + r) to c / (1 - r), which span (2 / ln 2) artanh r octaves. The share r
// is the bound, less what rounding the centre to the type may add. With `max_error`, cells are uniform up to the
// magnitude at which the two bounds meet.
void Grid::set_logarithmic() {
  kind_ = Kind::logarithmic;
  const Index size = size_of(format_.type);
  const double bound = format_.rounding.relative_error;
  const double share = std::max(bound - (size == 2 ? 0x1p-10 : size == 4 ? 0x1p-23 : 0x1p-38), bound / 2);
  const double square = share * share;
  octaves_ = std::max(2 * share * (1 + square / 3 + square * square / 5) / kLn2, 0x1p-60);
  if (format_.max_error == 0) {
    linear_end_ = 0;
    anchor_index_ = std::ceil((size == 2 ? 25 : size == 4 ? 150 : 1075) / octaves_) + 1;
  } else {
    step_ = std::min(2 * format_.max_error * (share / bound), kLargestDouble);
    anchor_index_ = std::floor(std::min(0.5 / bound, kMaxIndex)) + 1;
    linear_end_ = (anchor_index_ - 0.5) * step_;
    anchor_ = std::clamp(linear_end_ * (1 + share), 0x1p-1000, kLargestDouble / 2);
  }
  anchor_edge_ = anchor_ / (1 + share);
}

// A cell reaches as far below its centre as the tolerance T at its low edge allows. Noise that is rounded to the
// middles of cells of growing width w gains (w²)' / 12 on average, so a cell reaches further above its centre, by twice
// that: two thirds of what T grows across it. A zone ends where the radius can grow by 1, and by 1/64. Floats are first
// rounded to levels much finer than any cell.
void Grid::set_zones() {
  kind_ = Kind::zoned;
  const Rounding& rounding = format_.rounding;
  const PhotonNoise& noise = rounding.noise;
  const double sigmas = rounding.max_sigmas;
  const bool floats = is_float(format_.type);
  const double margin = floats ? 1 : 0;
  // Lest a product that is just under a whole number round up to it.
  const double share = rounding.relative_error * (1 - 0x1p-40);
  step_ = !floats ? 1 : noise.read_noise > 0 ? sigmas * noise.read_noise / 64 : sigmas * sigmas * noise.gain / 256;
  step_ = std::clamp(step_, 0x1p-1000, 0x1p900);
  if (sigmas > 0) origin_ = floats ? noise.offset : nearest_whole(std::clamp(noise.offset, -kMaxIndex, kMaxIndex));

  const auto reach_at = [&](double level) {
    const double reach = sigmas == 0 ? std::max(format_.max_error, share * level)
                                     : tolerance_at(origin_ + (level - margin) * step_, 0, rounding) / step_ - margin;
    return reach > 0 ? std::min(reach, kMaxIndex) : 0;
  };
  const auto zone_at = [&](double start, double first_index) {
    const double low = reach_at(start);
    const double radius = std::floor(low);
    const double high = reach_at(start + 2 * radius);
    const double extra = std::min(std::floor((high - low) / 1.5 + 0.5), std::floor(high) - radius);
    return Zone{start, first_index, radius, 2 * radius + 1 + std::max(extra, 0.0)};
  };
  const auto level_for = [&](double radius) {
    if (sigmas == 0) return radius / share;
    const double sigma = (radius + margin) * step_ / sigmas;
    const double signal = (sigma * sigma - noise.read_noise * noise.read_noise) / noise.gain;
    return (signal + noise.offset - origin_) / step_ + margin;
  };

  const double end = std::min((std::max(highest_, -lowest_) + std::abs(origin_)) / step_, kMaxIndex);
  const double first = std::floor(reach_at(-1));
  zones_ = {{-first, 0, first, 2 * first + 1}};
  while (zones_.size() < kMaxZones) {
    const auto [start, first_index, radius, width] = zones_.back();
    const double needed = std::ceil((level_for(radius + 1 + std::floor(radius / 64)) - start) / width);
    const double cells = needed > 1 ? needed : 1;
    if (start + cells * width > end) break;
    zones_.push_back(zone_at(start + cells * width, first_index + cells));
  }
}

// A binary search for all values at once, among the zones that they span.
void Grid::locate_in_zones(const double* values, Index count, double* indices) const {
  const bool mirrors = format_.rounding.max_sigmas == 0;
  std::array<double, kAtOnce> keys;
  double least = kMaxIndex;
  double most = 0;
  for (Index i = 0; i < count; ++i) {
    indices[i] = nearest_whole((values[i] - origin_) / step_);
    keys[i] = std::max(0.0, mirrors ? std::abs(indices[i]) : indices[i]);
    least = std::min(least, keys[i]);
    most = std::max(most, keys[i]);
  }
  const auto zone_of = [&](double key) {
    return std::partition_point(zones_.begin(), zones_.end(), [key](const Zone& z) { return z.start <= key; }) - 1;
  };
  std::array<const Zone*, kAtOnce> found;
  const auto first = zone_of(least);
  std::fill_n(found.begin(), count, &*first);
  for (Index left = zone_of(most) - first + 1; left > 1; left -= left / 2) {
    const Index half = left / 2;
    for (Index i = 0; i < count; ++i) found[i] += half * static_cast<Index>(found[i][half].start <= keys[i]);
  }
  for (Index i = 0; i < count; ++i) {
    const Zone& zone = *found[i];
    const double level = std::abs(indices[i]);
    const double index = zone.first_index + nearest_whole((level - zone.start - (zone.width - 1) / 2) / zone.width);
    indices[i] = level < kMaxIndex ? std::copysign(index, indices[i]) + 0.0 : kNoCell;
  }
}

void Grid::locate(const double* values, Index count, double* indices) const {
  ONDELET_ASSERT(count <= kAtOnce);
  if (kind_ == Kind::zoned) {
    locate_in_zones(values, count, indices);
  } else {
    const kernels::CellRule rule{step_, linear_end_, anchor_edge_, anchor_index_, 1 / octaves_};
    kernels::active<kernels::GridKernels>().locate(rule, values, count, indices);
  }
  const double split = nodata_index_ < HUGE_VAL ? nodata_ : HUGE_VAL;
  for (Index i = 0; !is_float(format_.type) && i < count; ++i) {
    indices[i] = std::abs(values[i]) < kMaxIndex ? indices[i] + static_cast<double>(values[i] > split) : kNoCell;
  }
  for (Index i = 0; i < count; ++i) indices[i] = std::abs(indices[i]) < kMaxIndex ? indices[i] : kNoCell;
}

double Grid::ideal_centre(double index) const {
  const double size = std::abs(index);
  if (kind_ == Kind::uniform || index == 0) return origin_ + index * step_;
  if (kind_ == Kind::logarithmic) {
    if (linear_end_ > 0 && size < anchor_index_) return index * step_;
    return std::copysign(scaled_by_octaves(anchor_, (size - anchor_index_) * octaves_), index);
  }
  const auto end = index < 0 && format_.rounding.max_sigmas > 0 ? zones_.begin() + 1 : zones_.end();
  const Zone& zone =
      std::partition_point(zones_.begin(), end, [&](const Zone& z) { return z.first_index <= size; })[-1];
  const double level = zone.start + zone.radius + (size - zone.first_index) * zone.width;
  return origin_ + std::copysign(level, index) * step_;
}

std::uint64_t Grid::centre(double index) const {
  const SampleType type = format_.type;
  const bool is_above = index > nodata_index_;
  double value = ideal_centre(index - (is_above ? 1 : 0));
  if (nodata_index_ < HUGE_VAL) value = is_above ? std::max(value, nodata_ + 1) : std::min(value, nodata_ - 1);
  const std::uint64_t bits = nearest_sample(std::clamp(value, lowest_, highest_), type);
  if (!is_float(type) || value_of_sample(bits, type) != nodata_) return bits;

  // So little above `nodata` that it serves nearly all of the cell.
  const double shifted = nodata_ + tolerance_at(nodata_, format_.max_error, format_.rounding) * 0x1p-20;
  const std::uint64_t stand_in = nearest_sample(std::min(shifted, highest_), type);
  return value_of_sample(stand_in, type) != nodata_ ? stand_in : nodata_ == 0 ? 1 : nodata_ > 0 ? bits + 1 : bits - 1;
}

// The uniform grid once more, in levels from the least sample, since doubles cannot hold all 64-bit integers.
std::uint64_t Grid::rounded_integer(std::uint64_t bits) const {
  const std::uint64_t mask = ~std::uint64_t{0} >> (64 - 8 * size_of(format_.type));
  const std::uint64_t top = ~std::uint64_t{0} >> (64 - format_.bit_depth);
  const std::uint64_t bias = is_signed_integer(format_.type) ? top / 2 + 1 : 0;
  const auto radius = static_cast<std::uint64_t>(std::min(format_.max_error, 0x1p61));
  const std::uint64_t step = 2 * radius + 1;
  const std::uint64_t level = (bits + bias) & mask;
  const std::uint64_t place = (level % step + radius + step - bias % step) % step;
  std::uint64_t least = 0;
  std::uint64_t most = top;
  if (format_.nodata) {
    const std::uint64_t nodata = (*format_.nodata + bias) & mask;
    if (level > nodata) least = nodata + 1;
    if (level < nodata) most = std::min(top, nodata - 1);
  }
  const std::uint64_t moved =
      place > radius ? level - std::min(place - radius, level - least) : level + std::min(radius - place, most - level);
  return (moved - bias) & mask;
}

std::uint64_t Grid::rounded(std::uint64_t bits) const {
  if (kind_ == Kind::uniform && !is_float(format_.type)) return rounded_integer(bits);
  const double value = value_of_sample(bits, format_.type);
  double index = 0;
  locate(&value, 1, &index);
  // The exact coders count multiples somewhat further than a piece of indices does.
  if (kind_ == Kind::uniform && std::abs(value / step_) < 0x1p51) index = nearest_whole(value / step_);
  return std::isnan(index) ? bits : centre(index);
}

}  // namespace ondelet::container
