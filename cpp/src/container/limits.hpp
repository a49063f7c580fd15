#pragma once

// What a file may hold. Writers refuse more, and readers check these before they allocate. docs/format.md lists them.

#include "ondelet/plane.hpp"

namespace ondelet::container {

constexpr Index kMaxAxes = 32;
constexpr Index kLongestAxis = (Index{1} << 31) - 1;
constexpr Index kMaxChannels = 65535;
/// Axes of length 0 count as 1 here.
constexpr Index kMaxSamples = Index{1} << 44;
/// So that a few bytes cannot claim a huge image. Writers pad a file that would be smaller.
constexpr Index kMaxSamplesPerByte = Index{1} << 18;
/// In all the streams of a file together.
constexpr Index kMaxPieces = Index{1} << 24;
constexpr Index kMaxPieceBytes = Index{1} << 36;
constexpr Index kMaxHeadBytes = Index{1} << 27;
constexpr Index kMaxSections = 4096;
/// In all the sections of a file together.
constexpr Index kMaxMetadataBytes = Index{1} << 28;

}  // namespace ondelet::container
