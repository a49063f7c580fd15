#include "base/image.hpp"

#include <cstring>

#include "base/samples.hpp"

namespace ondelet {

void copy_samples(const ImageView& source, const MutableImageView& target) {
  for (Index y = 0; y < source.rows; ++y) {
    if (source.has_packed_rows() && target.has_packed_rows()) {
      std::memcpy(target.at(y, 0, 0), source.at(y, 0, 0), source.cols * source.col_stride);
      continue;
    }
    visit_sample_type(source.type, [&](auto zero) {
      for (Index channel = 0; channel < source.channels; ++channel) {
        for (Index x = 0; x < source.cols; ++x)
          std::memcpy(target.at(y, x, channel), source.at(y, x, channel), sizeof zero);
      }
    });
  }
}

void fill_samples(const MutableImageView& image, std::uint64_t bits) {
  visit_sample_type(image.type, [&](auto zero) {
    for (Index y = 0; y < image.rows; ++y) {
      for (Index channel = 0; channel < image.channels; ++channel) {
        for (Index x = 0; x < image.cols; ++x) std::memcpy(image.at(y, x, channel), &bits, sizeof zero);
      }
    }
  });
}

}  // namespace ondelet
