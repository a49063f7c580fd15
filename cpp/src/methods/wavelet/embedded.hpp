#pragma once

// What the embedded methods share: a header of their own, then a forest's bit planes, which may end anywhere.

#include "methods/stream.hpp"
#include "methods/wavelet/forest.hpp"
#include "methods/wavelet/settings.hpp"

namespace ondelet::methods {

/// The one of `Settings::flags` that all the embedded methods use.
constexpr int kArithmeticFlag = 1;

enum class TreeCoder { ezw, spiht };

struct EmbeddedTrees {
  TreeCoder coder;
  bool arithmetic;
  CoefficientLayout layout;
  Forest forest;

  EmbeddedTrees(TreeCoder with, const Settings& settings, const container::StreamFormat& format,
                const std::vector<LinkedBand>& bands)
      : coder(with),
        arithmetic((settings.flags & kArithmeticFlag) != 0),
        layout(format),
        forest(forest_of_bands(bands, layout)) {}
};

OptionInfo arithmetic_option();
/// From the options `wavelet`, `levels` and `arithmetic`.
Settings embedded_settings(const container::EncodeJob& job);

/// The header and then the trees, cut where the job's target is met.
container::EncodedStream encode_embedded(const container::EncodeJob& job, const Bytes& header,
                                         const EmbeddedTrees& trees, const CoefficientBuffer& buffer,
                                         const PieceDecoder& decode, const TaskContext& context);

/// The coefficients that the bytes after the header give.
CoefficientBuffer decode_trees(const container::StreamFormat& format, const EmbeddedTrees& trees, ByteView bytes,
                               const TaskContext& context);

/// As `decode_piece`, but a partial decode uses what is left of a cut piece.
void decode_embedded(const container::DecodeJob& job, const PieceDecoder& decode, const TaskContext& context);

}  // namespace ondelet::methods
