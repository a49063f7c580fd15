#pragma once

// The filters of one octave as bytes. docs/format/hints.md has the layout.

#include <optional>
#include <vector>

#include "restore/upscale/band_filters.hpp"

namespace ondelet::restore {

class FilterCoder {
 public:
  /// `bands` must outlive it.
  FilterCoder(const HintOptions& options, const std::vector<BandFilters>& bands);

  /// `fits` has a filter for each node of each band. Keeps what saves more than `lambda` of squared error a bit, or
  /// with `max_bytes`, the best that fits. No bytes at all stand for no filters.
  Bytes encode(const std::vector<std::vector<Filter>>& fits, double lambda, std::optional<Index> max_bytes,
               const TaskContext& context) const;

  /// The filters of each band.
  std::vector<std::vector<NodeFilter>> decode(ByteView bytes) const;

 private:
  class Writer;
  class Reader;

  /// Whether a node splits, if that is not left to the encoder.
  std::optional<bool> forced_split(const FilterNode& node) const;

  const std::vector<BandFilters>& bands_;
  bool quantized_;
  /// The height of every filter's node, if it is fixed.
  std::optional<int> height_;
};

}  // namespace ondelet::restore
