#pragma once

#include <cstdint>
#include <vector>

#include "base/image.hpp"

namespace ondelet::codec::exact {

/// One channel of one row: the zero-extended bits of its samples, or their keys.
using Row = std::vector<std::uint64_t>;

/// `samples` has the image's width. Any true byte of a boolean image reads as 1.
void read_row(const ImageView& image, Index y, Index channel, Row& samples);
void write_row(const MutableImageView& image, Index y, Index channel, const std::uint64_t* samples);
void fill(const MutableImageView& image, std::uint64_t sample);

/// Odd, and near 2^64 divided by the golden ratio: the top bits of a product with it are well mixed.
constexpr std::uint64_t kHashFactor = 0x9E3779B97F4A7C15;

constexpr std::uint64_t hashed(std::uint64_t state, std::uint64_t value) {
  return ((state << 32 | state >> 32) ^ value) * kHashFactor;
}

/// Shows that the decoder arrived at the encoder's samples.
class SampleCheck {
 public:
  static constexpr int kBits = 32;

  void add(const Row& samples) {
    std::uint64_t state = state_;
    for (const std::uint64_t sample : samples) state = hashed(state, sample);
    state_ = state;
  }
  std::uint64_t value() const { return state_ >> (64 - kBits); }

 private:
  std::uint64_t state_ = 1;
};

}  // namespace ondelet::codec::exact
