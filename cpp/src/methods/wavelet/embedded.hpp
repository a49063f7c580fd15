#pragma once

// What the embedded methods share: a header of their own, then a forest's bit planes, which may end anywhere.

#include "methods/stream.hpp"
#include "methods/wavelet/settings.hpp"
#include "methods/wavelet/tree_coding.hpp"

namespace ondelet::methods {

/// The one of `Settings::flags` that all the embedded methods use.
constexpr int kArithmeticFlag = 1;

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
OptionInfo last_plane_option();
/// From the options `wavelet`, `levels` and `arithmetic`. Also checks `threshold` against the target.
Settings embedded_settings(const container::EncodeJob& job);
/// What `embedded_settings` stored.
void describe_embedded(const Settings& settings, MethodChoices& choices);

/// The last bit plane's threshold if it is given, and else about the smallest magnitude that the target will send.
double last_threshold(const container::EncodeJob& job, const CoefficientBuffer& buffer);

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
