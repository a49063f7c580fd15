#pragma once

#include <cstdint>

#include "container/coder.hpp"

namespace ondelet::codec::volume {

/// Between a run's samples and its planes, in which their range is centred on zero and from 2^20 to 2^21 wide. Whatever
/// a plane holds, its sample lies within that range and is not `nodata`.
class Scaling {
 public:
  /// Converting so many samples is enough work for a thread.
  static constexpr Index kTaskSamples = Index{1} << 17;

  /// `least` and `most` are the bits of the range's ends. Throws `DecodeError` if they are not such.
  Scaling(const container::StreamFormat& format, std::uint64_t least, std::uint64_t most);

  /// A difference of samples in the units of the planes.
  double in_plane(double difference) const;

  /// One channel of a row. A sample that is outside the range or is `nodata` becomes NaN: returns whether any did.
  bool to_plane(const ImageView& image, Index y, Index channel, float* values) const;
  void to_samples(const float* values, const MutableImageView& image, Index y, Index channel) const;

  /// The bits of a sample that has been moved by `distance`.
  std::uint64_t moved(std::uint64_t bits, double distance) const;

 private:
  template <class T>
  class Range;

  container::StreamFormat format_;
  std::uint64_t least_;
  std::uint64_t most_;
  /// A sample is multiplied by 2^exponent, in two halves since that may be more than a double holds.
  int exponent_ = 0;
  double centre_ = 0;
  bool has_inner_nodata_ = false;
};

}  // namespace ondelet::codec::volume
