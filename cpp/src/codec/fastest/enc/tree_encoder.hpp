#pragma once

#include <optional>
#include <vector>

#include "codec/fastest/enc/simd/quantize.hpp"
#include "codec/fastest/lossy_format.hpp"

namespace ondelet::codec::fastest {

using kernels::fastest::DeadZone;

/// Codes the details of one tile, or of the whole levels, from the coarsest level down. rANS runs backward, so their
/// tokens are held until the end.
class TreeEncoder {
 public:
  /// `areas` are those of the low bands of all levels that will come.
  TreeEncoder(const Quantization& quantization, const DeadZone& zone, const std::vector<Rect>& areas);

  /// Starts a piece, whose side information may already hold a header. One without is empty if it codes no block.
  void start_piece(std::optional<entropy::RangeEncoder> header = {});
  void encode_level(int level, const Rect& area, const PerPlane<Bands>& bands);
  /// The pieces, in order.
  std::vector<Bytes> finish();

 private:
  struct CodedBand {
    entropy::Tokens tokens;
    TableMap map;
  };
  struct OpenPiece {
    entropy::RangeEncoder side;
    bool has_header = false;
    std::vector<CodedBand> bands;
  };

  void encode_band(int level, int plane, int detail, PlaneView<float> band);

  const Quantization& quantization_;
  DeadZone zone_;
  TreeContext context_;
  std::vector<OpenPiece> pieces_;
  Scratch scratch_;
  entropy::Tokens room_;
  std::uint32_t* indices_;
  float* gains_;
  std::int32_t* lefts_;
  double bits_ = 0;
};

}  // namespace ondelet::codec::fastest
