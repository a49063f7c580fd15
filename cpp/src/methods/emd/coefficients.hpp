#pragma once

// Quantising and storing the DCT coefficients of one block, which may be a whole image.

#include <cstdint>
#include <vector>

#include "methods/emd/component.hpp"

namespace ondelet::methods {

/// A quantiser that rebuilds at whole multiples of its step.
struct Quantizer {
  double step = 1;
  /// Magnitudes below this become zero.
  double threshold = 0;
  /// Less than a half favours the smaller index, which is the cheaper.
  double offset = 0.5;

  std::int32_t index(double value) const {
    const double magnitude = value < 0 ? -value : value;
    const auto steps =
        static_cast<std::int32_t>(std::min<double>(Symbols::kLargestAmplitude, magnitude / step + offset));
    return magnitude < threshold ? 0 : value < 0 ? -steps : steps;
  }
};

/// The quantiser that the settings ask for, of coefficients or of samples.
Quantizer quantizer_for(const EmdSettings& settings, double step, double threshold = 0);

/// About what an index costs, for choices that cannot wait for the entropy coder.
double estimated_bits(std::int32_t index);

/// Stores indices in zigzag order: all up to the last that is not zero, or only those that are not, with runs between.
class CoefficientCoder {
 public:
  /// Stores the choice of layout.
  CoefficientCoder(Symbols& symbols, bool by_runs) : symbols_(symbols), by_runs_(symbols.field(by_runs, 1) != 0) {}

  /// A reader must be given zeros.
  void code(PlaneView<std::int32_t> indices);

  /// Drops the end of the scan wherever it is not worth its bits, and returns the estimated bits of the rest.
  double trim(PlaneView<const float> coefficients, PlaneView<std::int32_t> indices, double step, double lambda);
  /// Drops the end of the scan after the last coefficient that reaches `threshold`.
  void cut(PlaneView<const float> coefficients, PlaneView<std::int32_t> indices, double threshold);

 private:
  struct Place {
    std::int32_t y;
    std::int32_t x;
  };
  struct ZigzagScan {
    Index rows;
    Index cols;
    std::vector<Place> places;
  };

  const std::vector<Place>& scan_of(Index rows, Index cols);
  void keep_first(Index count, PlaneView<std::int32_t> indices);
  Index code_count(Index count, Index size);
  void code_all(PlaneView<std::int32_t> indices, const std::vector<Place>& scan);
  void code_runs(PlaneView<std::int32_t> indices, const std::vector<Place>& scan);

  Symbols& symbols_;
  bool by_runs_;
  Index previous_count_ = 0;
  std::vector<ZigzagScan> scans_;
};

}  // namespace ondelet::methods
