#pragma once

// The continuous wavelet transform, discretised as in PyWavelets.

#include <complex>
#include <memory>
#include <string_view>
#include <vector>

#include "ondelet/array.hpp"
#include "ondelet/execution.hpp"

namespace ondelet {

/// A mother wavelet, as evenly spaced samples of its support. Immutable, and cheap to copy.
class ContinuousWavelet {
 public:
  /// "morl", "mexh", "gaus1" to "gaus8", "cgau1" to "cgau8", "cmorB-C", "shanB-C" or "fbspM-B-C", with a bandwidth B,
  /// a centre frequency C and an order M. It is sampled at 2^precision points.
  explicit ContinuousWavelet(std::string_view name, int precision = 12);
  /// The samples run from `first` to `last`. A real wavelet has no imaginary ones.
  static ContinuousWavelet from_samples(const std::vector<double>& real, const std::vector<double>& imaginary,
                                        double first, double last);

  bool is_complex() const;
  /// That of the largest term of its Fourier series, in cycles per unit. Scale s answers to this over s.
  double center_frequency() const;
  /// The farthest sample that a coefficient of this scale depends on, to either side.
  Index reach(double scale) const;
  /// The weight of sample n - lag in coefficient n, for each lag within both `reach(scale)` and `max_reach`.
  std::vector<std::complex<double>> filter(double scale, Index max_reach) const;

 private:
  struct Definition;
  explicit ContinuousWavelet(std::shared_ptr<const Definition> definition);

  std::shared_ptr<const Definition> definition_;
};

struct CwtOptions {
  ContinuousWavelet wavelet{"cmor1.5-1.0"};
  /// In samples.
  std::vector<double> scales;
  /// The input has a further, last axis, which holds real and imaginary parts.
  bool complex = false;
};

/// Transforms along the last axis, with zeros past its ends. `out` is packed, and holds an array of the input's shape
/// for each scale. It has a last axis of parts if the input or the wavelet is complex. Its type is float32 for float32
/// input, and otherwise float64.
void cwt(const ArrayView& x, const MutableArrayView& out, const CwtOptions& options, const Execution& execution = {});

}  // namespace ondelet
