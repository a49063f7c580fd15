#pragma once

#include <cstdint>
#include <vector>

#include "ondelet/photon_noise.hpp"

namespace ondelet::container {

/// The bits of two samples.
struct Replacement {
  std::uint64_t from = 0;
  std::uint64_t to = 0;
};

/// How an exact coder rounds, beyond what `max_error` says. See "Rounding" in docs/format/container.md.
struct Rounding {
  /// Each is 0 unless it was asked for.
  double relative_error = 0;
  double max_sigmas = 0;
  PhotonNoise noise;

  // The rest follows from the samples.

  /// Pieces hold the numbers of the grid's cells in place of samples.
  bool indexed = false;
  /// Samples at the ends of the input's range, which take the place of their cells' centres.
  std::vector<Replacement> replacements;
  /// The bits of at most two samples that the encoder is to treat as it does `nodata`. They are not stored.
  std::vector<std::uint64_t> fills;

  bool varies() const { return relative_error > 0 || max_sigmas > 0; }
};

}  // namespace ondelet::container
