#pragma once

// The cells that a bound divides the samples into, as "Rounding" in docs/format/container.md specifies them. They
// follow from the options alone, and a cell's centre lies in that cell: so storing a sample again cannot take it
// further.

#include <cmath>
#include <vector>

#include "container/coder.hpp"

namespace ondelet::container {

/// The most that a sample of this value may change.
inline double tolerance_at(double value, double max_error, const Rounding& rounding) {
  if (rounding.max_sigmas == 0) return std::max(max_error, rounding.relative_error * std::abs(value));
  const PhotonNoise& noise = rounding.noise;
  return rounding.max_sigmas *
         std::sqrt(noise.gain * std::max(value - noise.offset, 0.0) + noise.read_noise * noise.read_noise);
}

/// A cell's index is a whole number held in a double, and 0 is the cell of zero or of the noise's offset.
class Grid {
 public:
  static constexpr double kMaxIndex = 0x1p49;
  static constexpr Index kAtOnce = 256;
  /// The most that one allocates.
  static constexpr Index kMemory = Index{1} << 18;

  /// The format has a bound, and outlives the grid.
  explicit Grid(const StreamFormat& format);

  /// For up to `kAtOnce` values. NaN where there is no cell. Being in a cell does not yet prove that its centre keeps
  /// the bound.
  void locate(const double* values, Index count, double* indices) const;
  /// The bits of the sample that stands for a cell, which is never `nodata`. Safe for any index up to `kMaxIndex`.
  std::uint64_t centre(double index) const;
  /// What an exact coder makes of a finite sample other than `nodata`, if it rounds it at all.
  std::uint64_t rounded(std::uint64_t bits) const;

 private:
  enum class Kind { uniform, logarithmic, zoned };
  /// Cells of `width` levels each, from the level `start` to the next zone's. A centre has `radius` levels below it.
  struct Zone {
    double start;
    double first_index;
    double radius;
    double width;
  };

  void set_logarithmic();
  void set_zones();
  void locate_in_zones(const double* values, Index count, double* indices) const;
  double ideal_centre(double index) const;
  std::uint64_t rounded_integer(std::uint64_t bits) const;

  const StreamFormat& format_;
  Kind kind_ = Kind::uniform;
  double lowest_ = 0;
  double highest_ = 0;
  /// NaN for none.
  double nodata_;
  /// For integers. Cells above `nodata` count one higher, so that its own cell has an index for each side.
  double nodata_index_ = HUGE_VAL;

  /// The width of the uniform cells, or of a level.
  double step_ = 0;

  /// Magnitudes from `linear_end_` on have the centres `anchor_` 2^((index - `anchor_index_`) `octaves_`).
  double linear_end_ = HUGE_VAL;
  double anchor_ = 1;
  double anchor_index_ = 0;
  double octaves_ = 1;
  /// Where the anchor's cell starts.
  double anchor_edge_ = 1;

  /// Level 0 lies here. Below it the zones are mirrored or, for noise, the cell 0 repeats.
  double origin_ = 0;
  std::vector<Zone> zones_;
};

}  // namespace ondelet::container
