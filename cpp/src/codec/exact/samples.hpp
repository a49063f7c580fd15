#pragma once

#include <cstdint>
#include <vector>

#include "base/image.hpp"
#include "container/checksum.hpp"

namespace ondelet::codec::exact {

/// One channel of one row: the zero-extended bits of its samples, or their keys.
using Row = std::vector<std::uint64_t>;

/// `samples` has the image's width. Any true byte of a boolean image reads as 1.
void read_row(const ImageView& image, Index y, Index channel, Row& samples);
void write_row(const MutableImageView& image, Index y, Index channel, const std::uint64_t* samples);

/// Shows that the decoder arrived at the encoder's samples: their checksum, each taken as eight bytes.
class SampleCheck {
 public:
  static constexpr int kBits = 8 * container::kChecksumBytes;

  void add(const Row& samples) {
    const auto size = static_cast<Index>(samples.size() * sizeof(Row::value_type));
    value_ = container::checksum({reinterpret_cast<const std::uint8_t*>(samples.data()), size}, value_);
  }
  std::uint32_t value() const { return value_; }

 private:
  std::uint32_t value_ = 0;
};

}  // namespace ondelet::codec::exact
