#pragma once

// Hints in the container. docs/format/hints.md has the layout.

#include <cstdint>
#include <vector>

#include "base/stack.hpp"
#include "ondelet/upscale.hpp"

namespace ondelet::restore {

struct HintsFile {
  /// All but `max_bytes`.
  HintOptions options;
  int octaves = 1;
  Index rows = 0;
  Index cols = 0;
  std::uint32_t fingerprint = 0;
  /// For each image, each octave's filters, the smallest first.
  std::vector<Bytes> parts;
};

/// A checksum of the shape and the samples' values, whatever their layout.
std::uint32_t fingerprint_of(const Stack& small);

Bytes write_hints(const HintsFile& hints, const Stack& small);
/// Refuses hints made for another image.
HintsFile read_hints(ByteView bytes, const Stack& small);

}  // namespace ondelet::restore
