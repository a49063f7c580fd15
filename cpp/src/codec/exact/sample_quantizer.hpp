#pragma once

#include <cstdint>
#include <memory>
#include <vector>

#include "codec/exact/samples.hpp"
#include "container/coder.hpp"
#include "entropy/symbol_io.hpp"

namespace ondelet::codec::exact {

using entropy::SymbolIo;

/// Rounds the samples of one channel as `max_error` allows, and numbers the results in order with 64-bit keys.
/// What a sample rounds to depends on the format alone, and rounds to itself: so storing it again changes nothing.
class SampleQuantizer {
 public:
  /// The key of a float that has no place on the grid: NaN, an infinity, `nodata`, or one that would miss the bound.
  static constexpr std::uint64_t kVerbatim = 0;

  virtual ~SampleQuantizer() = default;

  /// Rounds `samples` in place.
  virtual void to_keys(Row& samples, Row& keys) const = 0;
  /// Turns keys, whatever they are, into samples in place.
  virtual void to_samples(Row& keys) const = 0;
};

std::unique_ptr<SampleQuantizer> integer_quantizer(const container::StreamFormat& format);

/// Chooses and writes how a channel of floats is numbered, or reads it; a decoder passes no images.
std::unique_ptr<SampleQuantizer> code_float_quantizer(SymbolIo io, const container::StreamFormat& format,
                                                      const std::vector<ImageView>& images, Index channel);

}  // namespace ondelet::codec::exact
