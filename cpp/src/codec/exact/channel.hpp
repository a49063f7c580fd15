#pragma once

#include <memory>
#include <optional>
#include <vector>

#include "codec/exact/histogram_packing.hpp"
#include "codec/exact/planes.hpp"
#include "codec/exact/sample_quantizer.hpp"

namespace ondelet::codec::exact {

/// The floats of one channel of one image that have no key.
struct Verbatim {
  /// One plane, with 1 where they are.
  Planes mask;
  /// In raster order; the encoder's only.
  Row samples;
};

/// One channel of a piece, and the way from its samples through keys to planes of symbols, and back. A constant channel
/// has no plane, and one of more than 2^32 symbols has two.
class Channel {
 public:
  /// Surveys the images and writes what it found, or, given none, reads it. Adds its planes to `planes`.
  Channel(SymbolIo io, const container::StreamFormat& format, const std::vector<ImageView>& images, Index number,
          PlanesFormat& planes);

  /// Fills this channel's planes from an image, and checks the samples that the decoder will have.
  Verbatim split(const ImageView& image, Planes& planes, SampleCheck& check) const;
  /// Writes or reads where an image's verbatim samples are. Adds the holes that they leave in its planes.
  void code_mask(SymbolIo io, Verbatim& verbatim, Holes& holes, const TaskContext& context);
  /// Writes the verbatim samples themselves.
  void encode_verbatim(SymbolIo io, const Planes& planes, const Verbatim& verbatim);
  /// Rebuilds row `y`, reading its verbatim samples.
  void join(SymbolIo io, const Planes& planes, const Verbatim& verbatim, Index y, Row& samples);

 private:
  void samples_of(const Planes& planes, Index y, Row& samples) const;
  std::uint64_t code_verbatim(SymbolIo io, std::uint64_t sample, std::uint64_t stand_in);

  Index number_;
  Index rows_;
  Index cols_;
  std::unique_ptr<SampleQuantizer> quantizer_;
  std::optional<HistogramPacking> packing_;
  std::size_t first_plane_;
  std::size_t plane_count_ = 0;

  bool has_verbatim_ = false;
  std::unique_ptr<PlanesModel> mask_model_;
  Planes mask_before_;
  std::uint64_t last_verbatim_ = 0;
  entropy::AdaptiveBit repeats_;
  entropy::AdaptiveInteger differences_;
};

}  // namespace ondelet::codec::exact
