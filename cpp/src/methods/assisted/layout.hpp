#pragma once

// What the encoder and the decoder of `assisted` share.

#include <string>
#include <vector>

#include "container/coder.hpp"
#include "restore/upscale/hints_file.hpp"

namespace ondelet::methods::assisted {

/// By their enumerators.
inline const std::vector<std::string> kModels = {"average", "decimate", "cdf9/7", "cdf5/3"};
inline const std::vector<std::string> kFilters = {"block", "context"};
inline const std::vector<std::string> kEstimates = {"bicubic", "wavelet", "spline"};

/// The first piece. The small image's follow, and the filters are the last.
struct Head {
  int octaves = 1;
  HintOptions hints;
  int base_version = 0;

  static Head read(ByteView piece);
  Bytes write() const;
};

/// Samples of one format, packed.
class PackedImage {
 public:
  /// With the sides of `format` divided by 2^octaves.
  PackedImage(const container::StreamFormat& format, int octaves);

  const container::StreamFormat& format() const { return format_; }
  MutableImageView image();
  MutableStack mutable_stack();
  Stack stack() const;

  /// Into `out`, which may be this image, with each sample clamped to the bit depth.
  void copy_clamped(const MutableImageView& out);

 private:
  container::StreamFormat format_;
  Bytes samples_;
};

/// The small image, from the pieces that its coder wrote.
PackedImage decode_small(const container::Decoder& base, const Head& head, const container::StreamFormat& format,
                         const container::PieceSource& pieces, const std::function<void(Index)>& reserve_memory,
                         const TaskContext& context);

/// The last piece holds each octave's filters, all but the last after their length. It may be empty.
Bytes write_filters(const std::vector<Bytes>& octaves);
std::vector<Bytes> read_filters(ByteView piece, int octaves);

}  // namespace ondelet::methods::assisted
