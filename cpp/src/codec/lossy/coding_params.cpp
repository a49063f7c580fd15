#include "codec/lossy/coding_params.hpp"

#include <algorithm>

namespace ondelet::codec::lossy {
namespace {

/// What version 1 adds to the header. A reader fills `params`, and a writer leaves it as it is.
template <class Io>
void code_perception(Io& io, CodingParams& params) {
  const auto field = [&](int& value, int bits) { value = static_cast<int>(io.bits(value, bits)); };
  const auto present = [&](auto& part) {
    if (io.bits(part.has_value(), 1) != 0 && !part) part.emplace();
    return part.has_value();
  };
  if (present(params.masking)) {
    field(params.masking->knee, 8);
    for (int& strength : params.masking->strengths) field(strength, 5);
    field(params.masking->limit, 5);
  }
  if (params.planes == 1) return;
  ColorSpace& space = params.space;
  space.is_grey = io.bits(space.is_grey, 1) != 0;
  if (present(space.cones)) {
    field(space.cones->bias, 8);
    for (int& share : space.cones->crosstalk) field(share, 8);
    for (int& gain : space.cones->gains) field(gain, 10);
  }
}

}  // namespace

void write_params(SymbolWriter& writer, const CodingParams& params) {
  writer.bits(static_cast<int>(params.model_id), kModelIdBits);
  write_quantization(writer.coder, params);
  CodingParams copy = params;
  code_perception(writer, copy);
}

CodingParams read_params(SymbolReader& reader, const Layout& layout, int planes) {
  const auto id = static_cast<ModelId>(reader.bits(0, kModelIdBits));
  const Model& model = built_in_model(id);
  CodingParams params{read_quantization(reader.coder, layout, planes), &model, id};
  if (!params.is_version_0()) code_perception(reader, params);
  return params;
}

// One network serves many bands, and learns from four bytes how this one differs:
//  0. its level, up to the fifth;
//  1. whether its plane is alone or the second chroma, since those share the networks of luma and the first chroma,
//     and whether the picture has a step map;
//  2. how much coarser the next level's step is than its own, which scales all that the low band tells;
//  3. the same for the plane that it is mostly predicted from, or, for luma, for the first chroma.
// The last two count 64ths of an octave from 128.
SubbandFeatures CodingParams::subband_features(int level, int plane, int detail) const {
  const auto relative = [&](int other_level, int other_plane) {
    const int difference = weight(other_level, other_plane, 0) - weight(level, plane, detail);
    return static_cast<std::uint8_t>(128 + 4 * std::clamp(difference, -24, 24));
  };
  const bool unusual = planes == 1 || plane == 2;
  return {static_cast<std::uint8_t>(48 * std::min(level, 4)),
          static_cast<std::uint8_t>((unusual ? 128 : 0) + (masking ? 64 : 0)), relative(level + 1, plane),
          relative(level, plane == 0 ? std::min(1, planes - 1) : 0)};
}

}  // namespace ondelet::codec::lossy
