#pragma once

// From keys, which number a channel's values in order, back to samples.

#include <cstddef>
#include <cstdint>

namespace ondelet::kernels::fastest {

/// The cells of 2e + 1 integers under `max_error`, one of them centred on zero. They hold levels, which are samples
/// counted from the least that the bit depth allows. `nodata` cuts its cell into three parts, each with its own key.
struct Cells {
  std::uint64_t radius = 0;
  /// How far level 0 lies into its cell.
  std::uint64_t phase = 0;
  /// The last cell whose centre is a level.
  std::uint64_t last = 0;
  bool has_nodata = false;
  std::uint64_t nodata = 0;
  std::uint64_t nodata_key = 0;
};

struct Numbering {
  enum Kind {
    /// Integers: the level.
    levels,
    /// Integers: the level's cell.
    cells,
    /// Floats: the bits, turned so that they rise with the value, less `shift` zeros at the bottom.
    ordered,
    /// Floats: 2^51 plus the number of a multiple of `spacing`.
    multiples,
  };
  Kind kind = levels;
  /// Of a sample.
  int bytes = 1;
  /// A level is the sample plus `bias`, and at most `top`.
  std::uint64_t bias = 0;
  std::uint64_t top = 0;
  Cells grid;
  int shift = 0;
  double spacing = 0;
  /// What is coded is the key less this.
  std::uint64_t base = 0;
};

struct SampleKernels {
  /// Each writes `count` samples without gaps, and may read 8 keys more.
  void (*from_16)(const Numbering& numbering, const std::uint16_t* keys, std::ptrdiff_t count, std::uint8_t* samples);
  void (*from_32)(const Numbering& numbering, const std::uint32_t* keys, std::ptrdiff_t count, std::uint8_t* samples);
  void (*from_64)(const Numbering& numbering, const std::uint64_t* keys, std::ptrdiff_t count, std::uint8_t* samples);
  std::uint16_t (*largest)(const std::uint16_t* keys, std::ptrdiff_t count);
  /// Writes the samples at those places of a table, `stride` bytes apart.
  void (*look_up)(const std::uint8_t* table, int bytes, const std::uint16_t* places, std::ptrdiff_t count,
                  std::uint8_t* out, std::ptrdiff_t stride);
  /// Gives these bits to each float of so many bytes whose `absent` is 1.
  void (*fill_absent)(const std::uint8_t* absent, std::ptrdiff_t count, std::uint64_t bits, int bytes,
                      std::uint8_t* samples);
  /// Spreads samples of so many bytes out to `stride` bytes apart.
  void (*scatter)(const std::uint8_t* samples, int bytes, std::ptrdiff_t count, std::uint8_t* out,
                  std::ptrdiff_t stride);
  /// Makes pixels from three or four planes of bytes that lie `apart`.
  void (*interleave)(const std::uint8_t* planes, std::ptrdiff_t apart, int channels, std::ptrdiff_t count,
                     std::uint8_t* pixels);
};

}  // namespace ondelet::kernels::fastest
