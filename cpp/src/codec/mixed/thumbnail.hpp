#pragma once

#include <array>
#include <mutex>
#include <vector>

#include "codec/mixed/tile_decoder.hpp"
#include "container/coder.hpp"

namespace ondelet::codec::mixed {

/// A reduced picture. Each of its pixels is a tent-weighted mean, in which the reduced background stands for all the
/// clear pixels. The sums are integers, so the order of the tiles does not matter.
class Thumbnail {
 public:
  /// Reserves its memory. It reads `job` for as long as it lives.
  explicit Thumbnail(const container::DecodeJob& job);

  /// The pixels of the full picture that the job's region is made from.
  static Rect footprint(const container::DecodeJob& job);

  /// From any thread. `part` is what the tile has of the footprint.
  void add(const Rect& tile, const Rect& part, const DecodedTile& decoded);
  /// Lays the drawing over the job's image.
  void blend() const;

 private:
  /// Of the three channels, and of the weights.
  using Sums = std::array<std::int64_t, 4>;

  std::int64_t weight(Index apart) const;
  std::int64_t total_weight(Index place, Index side) const;

  const container::DecodeJob& job_;
  std::vector<Sums> sums_;
  std::mutex mutex_;
};

}  // namespace ondelet::codec::mixed
