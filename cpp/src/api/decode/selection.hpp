#pragma once

#include <optional>
#include <vector>

#include "container/header.hpp"
#include "ondelet/codec.hpp"

namespace ondelet::api {

/// The part of a file's array that a call of `decode` asks for.
class Selection {
 public:
  /// Throws `ArgumentError`.
  Selection(const container::Header& header, const DecodeOptions& options);

  /// Of the result.
  const std::vector<Index>& shape() const { return shape_; }
  /// No more than it takes to get down to one pixel.
  int reduce() const { return reduce_; }
  const Rect& region() const { return region_; }
  bool is_everything() const { return everything_; }

  /// The file's number for an image of the result.
  Index source_of(Index image) const;
  /// The result's number for an image of the file, if it is wanted.
  std::optional<Index> place_of(Index image) const;

 private:
  std::vector<Index> lengths_;
  std::vector<Range> ranges_;
  std::vector<Index> shape_;
  int reduce_ = 0;
  Rect region_;
  bool everything_ = false;
};

}  // namespace ondelet::api
