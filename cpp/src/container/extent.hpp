#pragma once

// The ends of an array's range, and keeping decoded samples within them. Samples are given by their bits.

#include <functional>
#include <vector>

#include "container/coder.hpp"

namespace ondelet::container {

/// Ordered as the samples are.
std::uint64_t key_of_sample(std::uint64_t bits, SampleType type);
double value_of_sample(std::uint64_t bits, SampleType type);

struct Extent {
  struct End {
    std::uint64_t sample = 0;
    /// The nearest other sample, if there is one, or else the same.
    std::uint64_t next = 0;
    /// Whether it seems to mark missing data: it lies far from all others, or is a whole number and the only negative.
    bool is_fill = false;
  };

  /// The least and the greatest of the finite samples other than `nodata`. There may be none.
  std::vector<End> ends;
  bool has_nodata = false;
};

Extent extent_of(const StreamFormat& format, const std::function<ImageView(Index)>& image, const TaskContext& context);

void replace_samples(const std::vector<Replacement>& replacements, const MutableImageView& image);

}  // namespace ondelet::container
