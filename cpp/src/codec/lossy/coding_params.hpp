#pragma once

#include <optional>

#include "codec/lossy/format.hpp"
#include "codec/lossy/logit.hpp"
#include "codec/lossy/model.hpp"
#include "codec/quantization.hpp"

namespace ondelet::codec::lossy {

/// Luma's step grows with the low band's local variance v, by the factor (1 + v / knee^2)^strength.
struct Masking {
  /// A step code, in units of `kKneeUnit`.
  int knee = 0;
  /// For each level, in 64ths.
  std::array<int, kWeightedLevels> strengths{};
  /// The largest factor, in eighths of an octave.
  int limit = 0;
};
constexpr int kKneeUnit = 128;

/// All that the tiles of one set of planes share.
struct CodingParams : Quantization {
  const Model* model = nullptr;
  ModelId model_id = ModelId::normal;
  std::optional<Masking> masking = std::nullopt;

  /// Version 0 has no colour space, no step map, and no flag for an empty band.
  bool is_version_0() const { return model_id < ModelId::fast; }
  SubbandFeatures subband_features(int level, int plane, int detail) const;
};

void write_params(SymbolWriter& writer, const CodingParams& params);
CodingParams read_params(SymbolReader& reader, const Layout& layout, int planes);

}  // namespace ondelet::codec::lossy
