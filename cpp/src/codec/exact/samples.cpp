#include "codec/exact/samples.hpp"

#include <cstring>

namespace ondelet::codec::exact {
namespace {

/// Calls `work` with an unsigned integer as wide as a sample.
template <class Work>
void with_word_of(SampleType type, Work work) {
  switch (size_of(type)) {
    case 1:
      return work(std::uint8_t{});
    case 2:
      return work(std::uint16_t{});
    case 4:
      return work(std::uint32_t{});
    default:
      return work(std::uint64_t{});
  }
}

}  // namespace

void read_row(const ImageView& image, Index y, Index channel, Row& samples) {
  with_word_of(image.type, [&samples, first = image.at(y, 0, channel), stride = image.col_stride](auto word) {
    Index offset = 0;
    for (std::uint64_t& sample : samples) {
      std::memcpy(&word, first + offset, sizeof word);
      sample = word;
      offset += stride;
    }
  });
  if (image.type != SampleType::boolean) return;
  for (std::uint64_t& sample : samples) sample = sample != 0;
}

void write_row(const MutableImageView& image, Index y, Index channel, const std::uint64_t* samples) {
  with_word_of(image.type, [&](auto word) {
    std::uint8_t* const first = image.at(y, 0, channel);
    for (Index x = 0, cols = image.cols, stride = image.col_stride; x < cols; ++x) {
      word = static_cast<decltype(word)>(samples[x]);
      std::memcpy(first + x * stride, &word, sizeof word);
    }
  });
}

}  // namespace ondelet::codec::exact
