#pragma once

#include <vector>

#include "base/task_context.hpp"
#include "lifting/simd/lifting.hpp"
#include "ondelet/transforms.hpp"

namespace ondelet::transform {

using Interpolation = DirectionalLiftingOptions::Interpolation;

/// What takes the place of a wavelet's first step, unless the rule is `lagrange`.
struct Predictor {
  Interpolation rule;
  /// The paper's δ.
  double smoothness;
};

/// One pass of directional lifting, down the columns of a plane whose even and odd rows stay interleaved.
template <class T>
class SlopedPlane {
 public:
  /// Where the slopes of a pass come from.
  struct Blocks {
    const SlopeMap& map;
    /// Whether the plane is transposed, and the map is not.
    bool transposed;
    Index rows;
    Index cols;

    Index index(Index block_row, Index block_col) const {
      return transposed ? block_col * map.cols + block_row : block_row * map.cols + block_col;
    }
  };

  /// `lifting` must outlive the plane. The samples are left unset.
  SlopedPlane(const Lifting& lifting, Index rows, Index cols);

  PlaneView<T> view() { return padded_.view().crop({0, margin_, padded_.rows(), cols_}); }

  /// Runs the steps if `sign` is 1, and undoes them if it is -1.
  void lift(const Blocks& blocks, int sign, const Predictor& predictor, const TaskContext& context);

  /// Adds to each block's cost `weight` times its absolute errors of linear prediction along `slope` (equation 2.4).
  void add_errors(const Blocks& blocks, int slope, double weight, std::vector<double>& costs) const;
  /// Makes the samples ready for `add_errors`.
  void pad(int parity);

 private:
  struct Stencil;
  /// Columns of one row that share a slope.
  struct Run {
    Index y;
    Index left;
    Index cols;
    int slope;
  };

  void add_sample(Stencil& stencil, const Run& run, Index distance, double weight) const;
  void apply(Stencil& stencil, T* out, const T* base, int sign, Index count) const;
  void predict_adaptively(const Run& run, int sign, const Predictor& predictor, Stencil& stencil, Plane<T>& scratch);

  const Lifting* lifting_;
  const kernels::LiftingKernels<T>* kernels_;
  Index cols_;
  Index margin_;
  Plane<T> padded_;
};

}  // namespace ondelet::transform
