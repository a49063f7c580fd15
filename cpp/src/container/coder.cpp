#include "container/coder.hpp"

#include "base/samples.hpp"
#include "container/header.hpp"

namespace ondelet::container {

void fill_lost(const StreamFormat& format, const MutableImageView& image) {
  fill_samples(image, format.nodata.value_or(0));
  if (!format.ends_in_alpha) return;
  std::uint64_t opaque = ~std::uint64_t{0} >> (64 - format.bit_depth) >> (is_signed_integer(format.type) ? 1 : 0);
  if (is_float(format.type)) {
    opaque = 0;
    visit_sample_type(format.type, [&](auto zero) { store_sample(&opaque, static_cast<decltype(zero)>(1.0)); });
  }
  fill_samples(has_alpha(format.color) ? image.channel_range(image.channels - 1, 1) : image, opaque);
}

}  // namespace ondelet::container
