#pragma once

#include <cstdint>
#include <vector>

#include "ondelet/photon_noise.hpp"

namespace ondelet::container {

/// How an exact coder rounds, beyond what `max_error` says. See "Rounding" in docs/format/container.md.
struct Rounding {
  /// Each is 0 unless it was asked for.
  double relative_error = 0;
  double max_sigmas = 0;
  PhotonNoise noise;

  // The rest follows from the samples.

  /// Pieces hold the numbers of the grid's cells in place of samples.
  bool indexed = false;
  /// The bits of samples that stand for their cells in place of the centres.
  std::vector<std::uint64_t> kept;
  /// The bits of samples that the encoder is to treat as it does `nodata`. They are not stored.
  std::vector<std::uint64_t> fills;

  bool varies() const { return relative_error > 0 || max_sigmas > 0; }
};

}  // namespace ondelet::container
