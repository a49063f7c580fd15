#pragma once

// What a dataset stores with the filter. It is a format, which docs/format/hdf5.md specifies.

#include <cstdint>
#include <optional>
#include <vector>

#include "ondelet/codec.hpp"

namespace ondelet::hdf5 {

constexpr int kFilterId = 53070;

/// As `EncodeOptions` has them, with 0 for none.
struct Bound {
  double max_error = 0;
  bool allow_drift = false;
  double relative_error = 0;
  double max_sigmas = 0;
  PhotonNoise noise;

  bool is_set() const { return max_error > 0 || relative_error > 0 || max_sigmas > 0; }
};

/// What the user asks for.
struct Settings {
  /// 0 for the default, then fastest, fast and best.
  unsigned effort = 0;
  Bound bound;
  unsigned channel_axis_from_end = 0;
};

/// The array that each chunk is coded as.
struct ChunkFormat {
  SampleType type = SampleType::uint8;
  bool big_endian = false;
  std::optional<std::uint64_t> nodata;
  unsigned channel_axis_from_end = 0;
  std::vector<Index> shape;
};

struct Parameters {
  Settings settings;
  /// Without it, a chunk is a row of bytes of any length, stored exactly.
  std::optional<ChunkFormat> format;
};

Settings read_settings(std::vector<unsigned> words);
Parameters read_parameters(const std::vector<unsigned>& all);
std::vector<unsigned> words_of(const Parameters& parameters);

}  // namespace ondelet::hdf5
