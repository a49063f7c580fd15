#pragma once

#include <cstdint>

#include "base/task_context.hpp"
#include "methods/wavelet/symbol_models.hpp"
#include "rd/quantizer.hpp"

namespace ondelet::methods {

/// Codes bands of integers row by row, each with models chosen by the magnitudes already coded around it. What it
/// learns of magnitudes carries over from band to band.
class BandCoder {
 public:
  static constexpr std::int32_t kMaxMagnitude = (1 << 30) - 1;

  /// A reader fills the band with values within ±kMaxMagnitude, and a writer must be given such. For `SymbolWriter`,
  /// `SymbolReader` and `BitCounter`.
  template <class Io>
  void code(Io& io, PlaneView<std::int32_t> band, const TaskContext& context);

 private:
  static constexpr int kNearClasses = 48;
  static constexpr int kFarClasses = 6;
  static constexpr int kUnary = 16;

  template <class Io>
  std::int32_t code_magnitude(Io& io, std::int32_t magnitude, std::uint32_t near, std::uint32_t far);

  AdaptiveBit any_;
  AdaptiveBit above_[kNearClasses][kFarClasses][kUnary];
  NumberModel escape_;
};

/// The indices of a band, within what `BandCoder` takes.
void quantize(const rd::DeadZoneQuantizer& quantizer, PlaneView<const float> band, PlaneView<std::int32_t> indices);
void dequantize(const rd::DeadZoneQuantizer& quantizer, PlaneView<const std::int32_t> indices, PlaneView<float> band);

}  // namespace ondelet::methods
