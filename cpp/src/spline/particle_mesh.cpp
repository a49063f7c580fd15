#include "spline/particle_mesh.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <numeric>

#include "base/assert.hpp"
#include "simd/dispatch.hpp"
#include "spline/basis.hpp"

namespace ondelet::spline {
namespace {

using kernels::kMeshTaps;
using kernels::kNearRows;

/// The bins of the near part are as high as its radius, and 2^this pixels wide.
constexpr int kBinWidthOrder = 1;
constexpr Index kBlocksPerTask = 512;
constexpr Index kPixelsPerTask = 32768;

Index mesh_nodes(Index pixels, int pitch_order) { return ((pixels - 1) >> pitch_order) + kMeshTaps; }

/// The uniform B-spline of degree 7 at each offset, by the recursion of Cox and de Boor.
std::vector<double> b_spline_taps(int pitch) {
  std::vector<double> all;
  for (int offset = 0; offset < pitch; ++offset) {
    const double t = static_cast<double>(offset) / pitch;
    std::array<double, kMeshTaps> taps{1};
    for (int degree = 1; degree < kMeshTaps; ++degree) {
      for (int k = degree; k >= 0; --k) {
        taps[k] = ((k > 0 ? (t + degree - k) * taps[k - 1] : 0) + (k + 1 - t) * taps[k]) / degree;
      }
    }
    all.insert(all.end(), taps.begin(), taps.end());
  }
  return all;
}

/// The kernel, with s ln s (s = q / radius^2) replaced below s = 1 by its Taylor polynomial about 1.
double smooth_part(double q, double squared_radius) {
  if (q >= squared_radius) return phi(q);
  const double v = 1 - q / squared_radius;
  double series = 0;
  for (int k = kernels::kSmoothDegree; k >= 2; --k) series = v * series + 1.0 / (k * (k - 1));
  return 0.5 * (squared_radius * v * (v * series - 1) + q * std::log(squared_radius));
}

/// Divides the spectrum of each column by that of the sampled B-spline, twice: once for spreading and once for reading
/// back (Unser 1999). The poles are the roots of z^6 + 120 z^5 + 1191 z^4 + 2416 z^3 + ... within the unit circle.
void deconvolve_columns(Plane<double>& plane) {
  constexpr double kPoles[] = {-0.5352804307964382, -0.12255461519232669, -0.009148694809608277};
  for (int pass = 0; pass < 12; ++pass) {
    const double pole = kPoles[pass / 4];
    for (Index i = 1; i < plane.rows(); ++i) {
      double* row = plane.row(pass % 2 == 0 ? i : plane.rows() - 1 - i);
      const double* before = row + (pass % 2 == 0 ? -plane.stride() : plane.stride());
      for (Index x = 0; x < plane.cols(); ++x) row[x] += pole * (before[x] - row[x]);
    }
  }
}

/// The convolution on the mesh that, between B-splines, interpolates the smooth part.
EvenConvolution mesh_convolution(const ParticleMesh::Split& split, Index rows, Index cols, const TaskContext& context) {
  // The filters start this many nodes outside, over which their error falls by 1e-13.
  constexpr Index kMargin = 56;
  const Index height = mesh_nodes(rows, split.pitch_order);
  const Index width = mesh_nodes(cols, split.pitch_order);
  const double shift = kernel_shift(rows, cols);
  const auto squared_radius = static_cast<double>(1 << 2 * split.radius_order);
  Plane<double> down(height + 2 * kMargin, width + kMargin);
  for (Index y = 0; y < height + kMargin; ++y) {
    for (Index x = 0; x < down.cols(); ++x) {
      const auto q = static_cast<double>((y * y + x * x) << 2 * split.pitch_order);
      down(kMargin + y, x) = smooth_part(q, squared_radius) - shift * q;
    }
    if (y > 0 && y <= kMargin) std::copy_n(down.row(kMargin + y), down.cols(), down.row(kMargin - y));
  }
  deconvolve_columns(down);
  Plane<double> across(width + 2 * kMargin, height);
  for (Index x = 0; x < across.rows(); ++x) {
    for (Index y = 0; y < height; ++y) across(x, y) = down(kMargin + y, std::abs(x - kMargin));
  }
  deconvolve_columns(across);
  // Larger offsets are asked for, but no two nodes have them.
  const auto kernel = [&](Index dy, Index dx) {
    return across(kMargin + std::min(dx, width - 1), std::min(dy, height - 1));
  };
  return {height, width, kernel, context};
}

}  // namespace

ParticleMesh::ParticleMesh(const Split& split, Index rows, Index cols, const TaskContext& context)
    : split_(split),
      rows_(rows),
      cols_(cols),
      taps_(b_spline_taps(1 << split.pitch_order)),
      mesh_(mesh_nodes(rows, split.pitch_order), mesh_nodes(cols, split.pitch_order)),
      convolution_(mesh_convolution(split, rows, cols, context)) {}

// A square whose side is twice the radius holds a little more than the disc does.
double ParticleMesh::count_pairs(const Split& split, const std::vector<Knot>& knots, Index rows, Index cols) {
  const int order = split.radius_order + 1;
  Plane<std::int32_t> counts(halved(rows, order), halved(cols, order), 0);
  std::int64_t pairs = 0;
  for (const Knot& knot : knots) pairs += counts(knot.y >> order, knot.x >> order)++;
  return static_cast<double>(pairs);
}

void ParticleMesh::place(const std::vector<Knot>& knots) {
  ONDELET_ASSERT(std::is_sorted(knots.begin(), knots.end(), in_raster_order));
  knot_cols_.resize(knots.size());
  row_starts_.assign(rows_ + 1, 0);
  for (std::size_t i = 0; i < knots.size(); ++i) {
    knot_cols_[i] = knots[i].x;
    ++row_starts_[knots[i].y + 1];
  }
  std::partial_sum(row_starts_.begin(), row_starts_.end(), row_starts_.begin());
}

// Each band of rows, as high as the radius, is cut into blocks of knots from left to right. A block's partners then lie
// in three spans: one of its own band, and one of each band beside it.
void ParticleMesh::list_pairs(const std::vector<Knot>& knots, const TaskContext& context) {
  std::vector<std::int32_t> all(knots.size());
  std::iota(all.begin(), all.end(), 0);
  bins_.sort(knots, all, rows_, cols_, split_.radius_order, kBinWidthOrder);
  const Index reach = Index{1} << (split_.radius_order - kBinWidthOrder);
  const auto spans_around = [&](Bins::Range block) {
    const Index band = knots[*block.first].y >> split_.radius_order;
    const Index left = (knots[*block.first].x >> kBinWidthOrder) - reach;
    const Index right = (knots[block.last[-1]].x >> kBinWidthOrder) + reach;
    return std::array{bins_.span(band - 1, left, right), bins_.span(band, left, right),
                      bins_.span(band + 1, left, right)};
  };
  blocks_.clear();
  Index total = 0;
  for (Index band = 0; band < bins_.rows(); ++band) {
    for (Bins::Range rest = bins_.span(band, 0, bins_.cols()); rest.size() > 0;
         rest.first = blocks_.back().knots.last) {
      blocks_.push_back({{rest.first, rest.first + std::min<Index>(rest.size(), kNearRows)}, total, 0});
      for (const Bins::Range span : spans_around(blocks_.back().knots)) total += span.size();
    }
  }
  partners_.make_room(total);
  entries_.make_room(total * kNearRows);
  context.parallel_ranges(static_cast<Index>(blocks_.size()), kBlocksPerTask, [&](Index begin, Index end) {
    // Room was made for all candidates. A task's blocks close up, so that they are read in one sweep.
    Index next = blocks_[begin].first;
    for (Index number = begin; number < end; ++number) {
      Block& block = blocks_[number];
      block.first = next;
      kernels::NearRows own{};
      for (int i = 0; i < kNearRows; ++i) {
        const Knot& knot = knots[block.knots.first[std::min<Index>(i, block.knots.size() - 1)]];
        own.y[i] = static_cast<float>(knot.y);
        own.x[i] = static_cast<float>(knot.x);
      }
      for (const Bins::Range span : spans_around(block.knots)) {
        if (span.size() == 0) continue;
        next += kernels::active<kernels::MeshKernels>().near_columns(
            own, knots.data(), span.first, span.size(), static_cast<float>(1 << 2 * split_.radius_order), split_.cutoff,
            &partners_[next], &entries_[next * kNearRows]);
      }
      block.count = next - block.first;
      ONDELET_ASSERT(block.count >= block.knots.size() && next <= total);
    }
  });
}

kernels::MeshRow ParticleMesh::row_at(Index y, Plane<double>& line) {
  const int order = split_.pitch_order;
  return {knot_cols_.data() + row_starts_[y],
          row_starts_[y + 1] - row_starts_[y],
          order,
          taps_.data(),
          &taps_[(y & ((1 << order) - 1)) * kMeshTaps],
          mesh_.row(y >> order),
          mesh_.stride(),
          round_up(mesh_.cols(), kMeshTaps),
          line.row(0)};
}

// B-splines are separable, so a row of pixels is spread along one line of nodes, and the line over the mesh's rows.
void ParticleMesh::convolve(const std::vector<double>& weights, const TaskContext& context) {
  const auto& steps = kernels::active<kernels::MeshKernels>();
  Plane<double> line(1, mesh_.cols());
  std::fill_n(mesh_.row(0), mesh_.rows() * mesh_.stride(), 0);
  for (Index y = 0; y < rows_; ++y) {
    if (row_starts_[y] < row_starts_[y + 1]) steps.spread(row_at(y, line), &weights[row_starts_[y]]);
  }
  convolution_.apply(
      [&](Index left, PlaneView<double> strip) {
        for (Index y = 0; y < strip.rows; ++y) std::copy_n(&mesh_(y, left), strip.cols, strip.row(y));
      },
      [&](Index left, PlaneView<double> strip) {
        for (Index y = 0; y < strip.rows; ++y) std::copy_n(strip.row(y), strip.cols, &mesh_(y, left));
      },
      context);
}

void ParticleMesh::draw(const std::vector<double>& weights, Plane<double>& surface, const TaskContext& context) {
  const auto& steps = kernels::active<kernels::MeshKernels>();
  const Index radius = Index{1} << split_.radius_order;
  if (near_part_.size() == 0) {
    near_part_ = Plane<double>(radius, 2 * radius + 1);
    for (Index dy = 0; dy < radius; ++dy) {
      for (Index dx = -radius; dx <= radius; ++dx) {
        const auto q = static_cast<double>(dy * dy + dx * dx);
        near_part_(dy, radius + dx) = phi(q) - smooth_part(q, static_cast<double>(radius * radius));
      }
    }
  }
  convolve(weights, context);
  context.silent().parallel_ranges(rows_, ceil_div(kPixelsPerTask, cols_), [&](Index begin, Index end) {
    Plane<double> line(1, mesh_.cols());
    for (Index y = begin; y < end; ++y) {
      steps.fill(row_at(y, line), cols_, surface.row(y));
      for (Index from = std::max<Index>(y - radius + 1, 0); from < std::min(y + radius, rows_); ++from) {
        const Index dy = std::abs(from - y);
        for (Index i = row_starts_[from]; i < row_starts_[from + 1]; ++i) {
          const auto reach = static_cast<Index>(std::sqrt(static_cast<double>(radius * radius - dy * dy)));
          const Index left = std::max<Index>(knot_cols_[i] - reach, 0);
          steps.stamp(&near_part_(dy, radius + left - knot_cols_[i]), weights[i],
                      std::min(knot_cols_[i] + reach + 1, cols_) - left, &surface(y, left));
        }
      }
    }
  });
}

void ParticleMesh::sum(const std::vector<double>& weights, std::vector<double>& sums, const TaskContext& context) {
  const auto& steps = kernels::active<kernels::MeshKernels>();
  convolve(weights, context);
  Plane<double> line(1, mesh_.cols());
  for (Index y = 0; y < rows_; ++y) {
    if (row_starts_[y] < row_starts_[y + 1]) steps.interpolate(row_at(y, line), &sums[row_starts_[y]]);
  }
  near_weights_.assign(weights.begin(), weights.end());
  context.silent().parallel_ranges(static_cast<Index>(blocks_.size()), kBlocksPerTask, [&](Index begin, Index end) {
    for (Index number = begin; number < end; ++number) {
      const Block& block = blocks_[number];
      std::array<float, kNearRows> near{};
      steps.near_sums(&partners_[block.first], &entries_[block.first * kNearRows], block.count, near_weights_.data(),
                      near.data());
      for (Index i = 0; i < block.knots.size(); ++i) sums[block.knots.first[i]] += near[i];
    }
  });
}

}  // namespace ondelet::spline
