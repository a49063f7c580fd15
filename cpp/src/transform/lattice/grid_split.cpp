#include "transform/lattice/grid_split.hpp"

#include <algorithm>
#include <cmath>
#include <numeric>
#include <utility>

#include "transform/lattice/grid_window.hpp"
#include "transform/planes.hpp"
#include "transform/separable.hpp"

namespace ondelet::transform {
namespace {

constexpr double kStrayGain = -1 / kSqrt2;

double constant_gain(const Wavelet& wavelet) {
  const std::vector<double>& taps = wavelet.filters().dec_lo;
  const double gain = std::accumulate(taps.begin(), taps.end(), 0.0);
  // A user's low band need not be low-pass at all.
  return std::abs(gain) > 0.1 ? gain : 1;
}

Pair<Grid> halves_of(const Grid& whole, const Generators& generators) {
  const Lattice sublattice(generators.subsampled());
  return {whole.coset(sublattice, whole.origin()), whole.coset(sublattice, whole.origin() + generators.along)};
}

/// Which half has a row's first sample.
template <class Part>
int leading_half(const Pair<Part>& parts) {
  return parts[0].count == 0 || (parts[1].count > 0 && parts[1].first.x < parts[0].first.x) ? 1 : 0;
}

/// Strips are long enough to hide the rows that neighbours both compute.
Index strip_rows(const Grid& grid, const Lifting& lifting, Direction along) {
  return std::max(rows_per_task(grid.image_cols() / grid.lattice().spacing),
                  64 * lifting_reach(lifting) * std::abs(along.y) / grid.lattice().row_spacing);
}

template <class T>
PlaneView<T> as_row(T* data, Index count) {
  return {data, 1, count, count};
}

}  // namespace

GridSplit::GridSplit(Wavelet wavelet, std::shared_ptr<const Grid> stored, Grid whole, const Generators& generators)
    : wavelet_(std::move(wavelet)),
      along_(generators.along),
      stored_(std::move(stored)),
      whole_(std::move(whole)),
      halves_(halves_of(whole_, generators)),
      low_gain_(constant_gain(wavelet_)) {
  find_strays();
}

void GridSplit::find_strays() {
  const bool lifted = wavelet_.lifting().has_value();
  const auto starts_line = [&](Point point) { return !whole_.in_image(point - along_); };
  const auto ends_line = [&](Point point) { return !whole_.in_image(point + along_); };
  for (const int which : {0, 1}) {
    const Grid& grid = halves_[which];
    for (Index row = 0; row < grid.rows(); ++row) {
      const Index y = grid.point(row, 0).y;
      const bool rows_on_both_sides = whole_.in_image({0, y - along_.y}) && whole_.in_image({0, y + along_.y});
      if (lifted && rows_on_both_sides && 2 * std::abs(along_.x) <= grid.image_cols()) continue;
      for (Index i = 0; i < grid.count(row); ++i) {
        const Point point = grid.point(row, i);
        // A filter bank cannot start on an odd sample, which may then leave the next one alone.
        const bool stray = lifted       ? starts_line(point) && ends_line(point)
                           : which == 1 ? starts_line(point)
                                        : ends_line(point) && (starts_line(point) || starts_line(point - along_));
        if (!stray) continue;
        Index partner = -1;
        if (which == 1 && halves_[0].size() > 0) {
          partner = stored_->index_of(ends_line(point) ? halves_[0].nearest(point) : point + along_);
        }
        strays_[which].push_back({stored_->index_of(point), grid.start(row) + i, partner});
      }
    }
  }
}

template <class Visit>
void GridSplit::for_each_line(const TaskContext& context, const Visit& visit) const {
  std::vector<Point> starts;
  halves_[0].for_each([&](Point point, Index /*index*/) {
    if (!whole_.in_image(point - 2 * along_) && whole_.in_image(point + along_)) starts.push_back(point);
  });
  constexpr Index kLinesPerTask = 64;
  context.parallel_ranges(static_cast<Index>(starts.size()), kLinesPerTask, [&](Index begin, Index end) {
    std::vector<Point> points;
    for (Index line = begin; line < end; ++line) {
      points.clear();
      for (Point point = starts[line]; whole_.in_image(point); point = point + along_) points.push_back(point);
      visit(points);
    }
  });
}

template <class T>
void GridSplit::analyze(const T* samples, Pair<T*> bands, const TaskContext& context) const {
  if (const std::optional<Lifting>& lifting = wavelet_.lifting()) {
    const auto& kernels = kernels::active<kernels::LiftingKernels<T>>();
    const Index stride = halves_[0].lattice().spacing / stored_->lattice().spacing;
    const auto load = [&](const auto& parts) {
      const auto& first = parts[leading_half(parts)];
      const auto& second = parts[1 - leading_half(parts)];
      if (stride == 2 && second.count > 0) {
        kernels.deinterleave(samples + stored_->index_of(first.first), first.data, second.data,
                             first.count + second.count);
        return;
      }
      for (const auto& part : parts) {
        if (part.count > 0) kernels.gather(samples + stored_->index_of(part.first), stride, part.data, part.count);
      }
    };
    const auto store = [&](const auto& parts) {
      kernels.scale(bands[0] + parts[0].start, parts[0].data, lifting->low_gain, parts[0].count);
      kernels.scale(bands[1] + parts[1].start, parts[1].data, lifting->high_gain, parts[1].count);
    };
    context.parallel_ranges(whole_.rows(), strip_rows(whole_, *lifting, along_), [&](Index begin, Index end) {
      GridWindow<T>(*this, *lifting, along_, 1).run(begin, end, load, store);
    });
  } else {
    for_each_line(context, [&](const std::vector<Point>& points) {
      const auto size = static_cast<Index>(points.size());
      Plane<T> line(3, size);
      for (Index i = 0; i < size; ++i) line(0, i) = samples[stored_->index_of(points[i])];
      if (wavelet_.mode() == Mode::circular && size % 2 == 1) line(0, size - 1) *= static_cast<T>(low_gain_);
      split_rows<T>(wavelet_, as_row(line.row(0), size),
                    {as_row(line.row(1), halved(size)), as_row(line.row(2), size / 2)}, context.serial());
      for (Index i = 0; i < size; ++i) bands[i % 2][halves_[i % 2].index_of(points[i])] = line(1 + i % 2, i / 2);
    });
  }
  for (const Stray& stray : strays_[0]) bands[0][stray.in_half] = static_cast<T>(low_gain_) * samples[stray.in_samples];
  for (const Stray& stray : strays_[1]) {
    const T predicted = stray.partner < 0 ? 0 : samples[stray.partner];
    bands[1][stray.in_half] = static_cast<T>(kStrayGain) * (samples[stray.in_samples] - predicted);
  }
}

template <class T>
void GridSplit::synthesize(Pair<const T*> bands, T* samples, const TaskContext& context) const {
  if (const std::optional<Lifting>& lifting = wavelet_.lifting()) {
    const auto& kernels = kernels::active<kernels::LiftingKernels<T>>();
    const auto load = [&](const auto& parts) {
      kernels.scale(parts[0].data, bands[0] + parts[0].start, 1 / lifting->low_gain, parts[0].count);
      kernels.scale(parts[1].data, bands[1] + parts[1].start, 1 / lifting->high_gain, parts[1].count);
    };
    const Index stride = halves_[0].lattice().spacing / stored_->lattice().spacing;
    const auto store = [&](const auto& parts) {
      const auto& first = parts[leading_half(parts)];
      const auto& second = parts[1 - leading_half(parts)];
      if (stride == 2 && second.count > 0) {
        kernels.interleave(first.data, second.data, samples + stored_->index_of(first.first),
                           first.count + second.count);
        return;
      }
      for (const auto& part : parts) {
        if (part.count > 0) kernels.scatter(part.data, samples + stored_->index_of(part.first), stride, part.count);
      }
    };
    context.parallel_ranges(whole_.rows(), strip_rows(whole_, *lifting, along_), [&](Index begin, Index end) {
      GridWindow<T>(*this, *lifting, along_, -1).run(begin, end, load, store);
    });
  } else {
    for_each_line(context, [&](const std::vector<Point>& points) {
      const auto size = static_cast<Index>(points.size());
      Plane<T> line(3, size);
      for (Index i = 0; i < size; ++i) line(1 + i % 2, i / 2) = bands[i % 2][halves_[i % 2].index_of(points[i])];
      merge_rows<T>(wavelet_, {as_row(line.row(1), halved(size)), as_row(line.row(2), size / 2)},
                    as_row(line.row(0), size), context.serial());
      if (wavelet_.mode() == Mode::circular && size % 2 == 1) line(0, size - 1) /= static_cast<T>(low_gain_);
      for (Index i = 0; i < size; ++i) samples[stored_->index_of(points[i])] = line(0, i);
    });
  }
  for (const Stray& stray : strays_[0]) samples[stray.in_samples] = bands[0][stray.in_half] / static_cast<T>(low_gain_);
  for (const Stray& stray : strays_[1]) {
    const T predicted = stray.partner < 0 ? 0 : samples[stray.partner];
    samples[stray.in_samples] = predicted + bands[1][stray.in_half] / static_cast<T>(kStrayGain);
  }
}

template void GridSplit::analyze(const float*, Pair<float*>, const TaskContext&) const;
template void GridSplit::analyze(const double*, Pair<double*>, const TaskContext&) const;
template void GridSplit::synthesize(Pair<const float*>, float*, const TaskContext&) const;
template void GridSplit::synthesize(Pair<const double*>, double*, const TaskContext&) const;

}  // namespace ondelet::transform
