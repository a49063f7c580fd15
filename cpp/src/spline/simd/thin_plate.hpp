#pragma once

#include <cstddef>
#include <cstdint>

namespace ondelet::kernels {

/// A point, with what makes the thin-plate kernel positive definite once three anchors are held at zero:
/// K(p, r) = phi(p, r) - p.barycentric . r.coupling - p.coupling . r.barycentric.
struct AnchoredPoint {
  double y;
  double x;
  double barycentric[3];
  double coupling[3];
};

/// A stencil names `size` points, a multiple of 4, of which the last `members` have rows in the preconditioner.
struct SupernodeShape {
  int size;
  int members;
};

constexpr int kMaxStencil = 96;
/// Stencils, and the rows made from them, are interleaved in batches of this many.
constexpr int kSupernodeLanes = 8;

constexpr int kMaxPatchKnots = 320;

/// A local spline: a plane, plus the sum of weight * (q ln q - q), q being the squared distance to a knot. Its
/// coordinates are centred, and scaled so that no q exceeds 1.5.
struct Patch {
  int count;
  float y[kMaxPatchKnots];
  float x[kMaxPatchKnots];
  /// The values to pass through, until `fit_patches` turns them into weights.
  float weights[kMaxPatchKnots];
  float level;
  float slope_y;
  float slope_x;
};

/// Rows and columns of places in a patch's coordinates.
struct PatchLattice {
  float top;
  float left;
  float step;
  int rows;
  int cols;
};

/// Lattices are written in whole vectors, so their buffers need this many spare samples.
constexpr int kLatticeSlack = 64;
constexpr int kStampStride = 176;
/// The scratch memory of `fit_patches`, which must be aligned to 64 bytes.
constexpr int kPatchScratchFloats = 16 * kMaxPatchKnots * (kMaxPatchKnots + 4) / 2;

/// These solve one small system in each vector lane, and give the same bits at every level.
struct ThinPlateKernels {
  /// Rows of a sparse inverse Cholesky factor of K (Vecchia 1988), each up to its diagonal, for a batch of
  /// stencils in which -1 is no point.
  /// `scratch` holds 6 size (size + 4) numbers, aligned to 64 bytes.
  void (*inverse_factor)(const AnchoredPoint* points, const std::int32_t* stencils, SupernodeShape shape, float* rows,
                         double* scratch);
  /// Adds U^T U `residual` to `result`, where U has those rows.
  void (*precondition)(const std::int32_t* stencils, SupernodeShape shape, const float* rows, const float* residual,
                       double* result);
  void (*fit_patches)(Patch* patches, std::ptrdiff_t count, float* scratch);
  /// Writes the lattice's rows one after another.
  void (*sample_patch)(const Patch& patch, const PatchLattice& lattice, float* samples);
  /// The same on whole pixels, faster: knot i's kernel is read from a table, at `stamps[i]` for the first sample.
  /// Rows of the table are `kStampStride` apart, and up to 16 samples past the lattice are read each way.
  void (*stamp_patch)(const Patch& patch, const PatchLattice& lattice, const float* const* stamps, float* samples);
};

}  // namespace ondelet::kernels
