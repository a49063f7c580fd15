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

}  // namespace ondelet
