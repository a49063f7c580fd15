#include "emd/extrema.hpp"

#include <algorithm>
#include <array>
#include <cstdint>

#include "base/assert.hpp"
#include "base/integers.hpp"
#include "emd/simd/sifting.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::modes {
namespace {

using spline::Knot;

const kernels::SiftingKernels& steps() { return kernels::active<kernels::SiftingKernels>(); }

template <class Visit>
void for_each_bit(std::uint64_t word, Index first, const Visit& visit) {
  for (; word != 0; word &= word - 1) visit(first + __builtin_ctzll(word));
}

/// Finds where a slope ends. Adding the bit after each slope to the level samples carries it across a plateau.
class SlopeEnds {
 public:
  std::uint64_t after(std::uint64_t slopes, std::uint64_t level) {
    std::uint64_t ends = 0;
    const bool overflow = __builtin_add_overflow(slopes << 1 | carry_, level, &ends);
    carry_ = slopes >> 63 | static_cast<std::uint64_t>(overflow);
    return ends;
  }

 private:
  std::uint64_t carry_ = 0;
};

/// Fills regions of equal pixels, each once.
class Plateaus {
 public:
  explicit Plateaus(PlaneView<const double> image) : image_(image) {}

  void explore(const Knot& seed, ImageExtrema& peaks) {
    if (seen_.size() == 0) seen_ = Plane<bool>(image_.rows, image_.cols, false);
    if (std::exchange(seen_(seed.y, seed.x), true)) return;
    region_.assign(1, seed);
    bool higher = false;
    bool lower = false;
    double sum_y = 0;
    double sum_x = 0;
    for (std::size_t i = 0; i < region_.size(); ++i) {
      const Knot pixel = region_[i];
      sum_y += pixel.y;
      sum_x += pixel.x;
      for (std::int32_t y = std::max(pixel.y - 1, 0); y <= pixel.y + 1 && y < image_.rows; ++y) {
        for (std::int32_t x = std::max(pixel.x - 1, 0); x <= pixel.x + 1 && x < image_.cols; ++x) {
          higher |= image_(y, x) > seed.value;
          lower |= image_(y, x) < seed.value;
          if (image_(y, x) == seed.value && !std::exchange(seen_(y, x), true)) region_.push_back({y, x, seed.value});
        }
      }
    }
    if (higher == lower) return;
    const auto size = static_cast<double>(region_.size());
    const auto off_centre = [&](const Knot& pixel) {
      const double dy = pixel.y * size - sum_y;
      const double dx = pixel.x * size - sum_x;
      return dy * dy + dx * dx;
    };
    const Knot& middle = *std::min_element(region_.begin(), region_.end(),
                                           [&](const Knot& a, const Knot& b) { return off_centre(a) < off_centre(b); });
    if (middle.y == 0 || middle.x == 0 || middle.y == image_.rows - 1 || middle.x == image_.cols - 1) return;
    (lower ? peaks.maxima : peaks.minima).push_back(middle);
  }

 private:
  PlaneView<const double> image_;
  Plane<bool> seen_;
  std::vector<Knot> region_;
};

void absorb(std::vector<Knot>& sorted, std::vector<Knot>& more) {
  if (more.empty()) return;
  std::sort(more.begin(), more.end(), spline::in_raster_order);
  sorted = merged(sorted, more);
}

}  // namespace

// Bit i of `rises` and of `falls` compares samples i and i + 1. A maximum ends where a fall follows a rise and any
// number of level steps, and a minimum the other way about.
void find_extrema(const double* signal, Index length, std::vector<Extremum>& extrema) {
  constexpr Index kWords = 64;
  std::array<std::uint64_t, kWords> rises;
  std::array<std::uint64_t, kWords> falls;
  SlopeEnds rise_ends;
  SlopeEnds fall_ends;
  extrema.clear();
  for (Index first = 0; first < length - 1; first += 64 * kWords) {
    const Index count = std::min(64 * kWords, length - 1 - first);
    steps().mark_slopes(signal + first, count, rises.data(), falls.data());
    for (Index word = 0; 64 * word < count; ++word) {
      const std::uint64_t level = ~(rises[word] | falls[word]);
      const std::uint64_t maxima = rise_ends.after(rises[word], level) & falls[word];
      const std::uint64_t minima = fall_ends.after(falls[word], level) & rises[word];
      for_each_bit(maxima | minima, first + 64 * word, [&](Index last) {
        Index start = last;
        // A slope comes before the plateau, which ends this search.
        ONDELET_ASSERT(last > 0 && last < length - 1);
        while (signal[start - 1] == signal[last]) --start;
        Extremum& extremum = extrema.emplace_back();
        extremum.position = 0.5 * static_cast<double>(start + last);
        extremum.value = signal[last];
      });
    }
  }
}

void find_extrema(PlaneView<const double> image, ImageExtrema& peaks) {
  peaks.maxima.clear();
  peaks.minima.clear();
  if (image.rows < 3 || image.cols < 3) return;
  Plane<std::uint64_t> masks(3, ceil_div(image.cols - 2, 64));
  Plateaus plateaus(image);
  ImageExtrema flat;
  for (Index y = 1; y < image.rows - 1; ++y) {
    steps().mark_peaks(&image(y, 1), image.stride, image.cols - 2, masks.row(0), masks.row(1), masks.row(2));
    const auto knot = [&](Index x) {
      return Knot{static_cast<std::int32_t>(y), static_cast<std::int32_t>(x), image(y, x)};
    };
    for (Index word = 0; word < masks.cols(); ++word) {
      const std::uint64_t tied = masks(2, word);
      for_each_bit(masks(0, word) & ~tied, 1 + 64 * word, [&](Index x) { peaks.maxima.emplace_back() = knot(x); });
      for_each_bit(masks(1, word) & ~tied, 1 + 64 * word, [&](Index x) { peaks.minima.emplace_back() = knot(x); });
      for_each_bit(tied, 1 + 64 * word, [&](Index x) { plateaus.explore(knot(x), flat); });
    }
  }
  absorb(peaks.maxima, flat.maxima);
  absorb(peaks.minima, flat.minima);
}

std::vector<Knot> frame_knots(PlaneView<const double> image, double spacing) {
  const auto stops = [&](Index size) {
    const Index gaps = std::clamp<Index>(std::lround(static_cast<double>(size - 1) / spacing), 1, size - 1);
    std::vector<std::int32_t> positions;
    for (Index i = 0; i <= gaps; ++i)
      positions.push_back(static_cast<std::int32_t>((i * (size - 1) + gaps / 2) / gaps));
    return positions;
  };
  const std::vector<std::int32_t> across = stops(image.cols);
  const std::vector<std::int32_t> sides = {across.front(), across.back()};
  std::vector<Knot> knots;
  for (const std::int32_t y : stops(image.rows)) {
    for (const std::int32_t x : y == 0 || y == image.rows - 1 ? across : sides) knots.push_back({y, x, image(y, x)});
  }
  return knots;
}

double knot_spacing(Index rows, Index cols, Index count) {
  const auto knots = static_cast<double>(std::max<Index>(count, 1));
  const double along_strip = static_cast<double>(std::max(rows, cols)) / (knots + 1);
  return std::max({2.0, std::sqrt(static_cast<double>(rows * cols) / knots), along_strip});
}

std::vector<Knot> merged(const std::vector<Knot>& a, const std::vector<Knot>& b) {
  std::vector<Knot> knots(a.size() + b.size());
  std::merge(a.begin(), a.end(), b.begin(), b.end(), knots.begin(),
             [](const Knot& first, const Knot& second) { return spline::in_raster_order(first, second); });
  return knots;
}

}  // namespace ondelet::modes
