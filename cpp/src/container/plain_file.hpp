#pragma once

// Files that hold one stream about one image, but not the image itself.

#include "container/coder.hpp"

namespace ondelet::container {

/// Taken from the same range as the coders' ids.
constexpr int kUpscaleHintsMethod = 8;

struct PlainFile {
  int method = 0;
  int version = 0;
  SampleType type = SampleType::uint8;
  Index rows = 0;
  Index cols = 0;
  Index channels = 1;
  /// An empty image has none.
  Pieces pieces;
};

Bytes write_plain_file(const PlainFile& content);
/// Checks every byte. The caller checks the method and its version.
PlainFile read_plain_file(ByteView bytes);

}  // namespace ondelet::container
