#pragma once

#include <cstddef>
#include <cstdint>

namespace ondelet::kernels {

/// A point, with what makes the thin-plate kernel positive definite once three anchors are held at zero:
/// K(p, r) = phi(p, r) - p.barycentric . r.pull - p.pull . r.barycentric.
struct AnchoredPoint {
  double y;
  double x;
  double barycentric[3];
  double pull[3];
};

/// The entries in a row of the preconditioner.
constexpr int kStencil = 32;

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
  /// Rows of a sparse inverse Cholesky factor of K (Vecchia 1988). Each stencil names `kStencil` points, the row's own
  /// last; -1 is no point.
  void (*inverse_factor)(const AnchoredPoint* points, const std::int32_t* stencils, std::ptrdiff_t count, float* rows);
  void (*fit_patches)(Patch* patches, std::ptrdiff_t count, float* scratch);
  /// Writes the lattice's rows one after another.
  void (*sample_patch)(const Patch& patch, const PatchLattice& lattice, float* samples);
  /// The same on whole pixels, faster: knot i's kernel is read from a table, at `stamps[i]` for the first sample.
  /// Rows of the table are `kStampStride` apart, and up to 16 samples past the lattice are read each way.
  void (*stamp_patch)(const Patch& patch, const PatchLattice& lattice, const float* const* stamps, float* samples);
};

}  // namespace ondelet::kernels
