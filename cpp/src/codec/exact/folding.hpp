#pragma once

// A stack of tiny or thin images, such as a chunk of shape (64, 64, 1), is mostly overhead when each is coded alone.
// Method 2 folds a long run of them into one image, a row for each, and hands that to the exact coder.

#include "container/coder.hpp"

namespace ondelet::codec::exact {

container::Decoder folded_decoder();

/// A run of images and its folded image, which are the same packed samples.
class FoldedRun {
 public:
  explicit FoldedRun(const container::StreamFormat& run);
  static Index image_bytes(const container::StreamFormat& format);

  const container::StreamFormat& folded_format() const { return folded_; }
  MutableImageView folded_image() { return view(folded_, 0); }
  MutableImageView image(Index number) { return view(run_, number); }

 private:
  MutableImageView view(const container::StreamFormat& format, Index number);

  container::StreamFormat run_;
  container::StreamFormat folded_;
  Bytes samples_;
};

}  // namespace ondelet::codec::exact
