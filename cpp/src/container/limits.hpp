#pragma once

// What a file may hold. Writers refuse more, and readers check these before they allocate. docs/format/container.md
// lists them.

#include <cstdint>

#include "ondelet/plane.hpp"

namespace ondelet::container {

/// A place in a file, or a length of one, which has 64 bits even where `Index` has 32.
using Offset = std::int64_t;

constexpr Index kMaxAxes = 32;
constexpr Index kLongestAxis = 0x7FFFFFFF;
constexpr Index kMaxChannels = 65535;
/// Axes of length 0 count as 1 here.
constexpr std::int64_t kMaxSamples = std::int64_t{1} << 44;
/// So that a few bytes cannot claim a huge image. Writers pad a file that would be smaller.
constexpr Index kMaxSamplesPerByte = Index{1} << 18;
/// In all the streams of a file together.
constexpr Index kMaxPieces = Index{1} << 24;
constexpr Offset kMaxPieceBytes = Offset{1} << 36;
constexpr Index kMaxHeadBytes = Index{1} << 27;
constexpr Index kMaxParts = Index{1} << 22;
constexpr Offset kMaxPartBytes = Offset{1} << 38;
constexpr Index kMaxSeries = Index{1} << 20;
constexpr Index kMaxPaletteEntries = 65536;
constexpr Index kMaxSections = 4096;
/// In all the metadata of an array together. With its attachments, it has at most `kMaxPieceBytes`.
constexpr Index kMaxMetadataBytes = Index{1} << 28;

}  // namespace ondelet::container
