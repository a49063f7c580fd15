#pragma once

#include <vector>

#include "lifting/simd/lifting.hpp"
#include "transform/borders.hpp"

namespace ondelet::transform {

/// One level of a wavelet by convolution along one axis, for T = float or double. Analysis maps the even and odd
/// samples to the low and high band, and synthesis maps them back. Each thread needs its own.
template <class T>
class AxisFilter {
 public:
  enum Direction { kAnalysis, kSynthesis };

  /// `size` counts the samples of the signal, in either direction.
  AxisFilter(const Filtering& filtering, Direction direction, Index size);

  /// Where `along` reads each half of its input.
  T* input(int half) { return buffer_.row(half) + margin_; }
  /// Filters the row that was written to `input`.
  void along(Pair<T*> outputs);
  /// Filters down the columns of `inputs`, and gives row `index` of one half of the output.
  void down(const Pair<PlaneView<const T>>& inputs, int half, Index index, T* output);

 private:
  /// Reads one half of the input, at an index relative to the output's or, for a border, at an absolute one.
  struct Tap {
    int half;
    Index index;
    double weight;
  };
  /// An input past the ends, and what it is made of.
  struct Pad {
    int half;
    Index index;
    std::array<Tap, 3> parts;
  };

  std::array<Tap, 3> resolved(int half, Index index) const;
  void add_source(const T* source, double weight);
  void sum_sources(T* output, Index count);

  const kernels::LiftingKernels<T>* kernels_;
  Mode mode_;
  Direction direction_;
  Index size_;
  /// Whether the last sample passes straight through. It is not counted in the sizes below.
  bool sets_aside_;
  Pair<Index> input_sizes_{};
  Pair<Index> output_sizes_{};
  Pair<std::vector<Tap>> taps_;
  std::vector<Pad> pads_;
  Index margin_;
  Plane<T> buffer_;
  std::vector<const T*> sources_;
  std::vector<double> weights_;
};

}  // namespace ondelet::transform
