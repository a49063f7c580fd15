#include "restore/upscale/local_class.hpp"

#include <array>
#include <cmath>

#include "restore/simd/interpolation.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::restore {
namespace {

using kernels::InterpolationKernels;

// A few patches do not span the space of all patches, so the global class is mixed in. Aliased patches deserve less
// trust.
constexpr double global_share(SamplingModel model) { return model == SamplingModel::decimate ? 0.4 : 0.1; }
constexpr float kMinVariance = 0.2F;
// A variable with this much slack is as good as unobserved.
constexpr double kFree = 1e18;
constexpr double kLargestSample = 1e12;
constexpr Index kSmallTileSide = 126;

/// The units in which patches are solved.
struct Units {
  double origin = 0;
  double step = 0;

  float of(double sample) const {
    return static_cast<float>(std::clamp((sample - origin) / step, -kLargestSample, kLargestSample));
  }
};

/// The mean difference between neighbours.
double typical_step(SamplesView small) {
  double sum = 0;
  for (Index y = 0; y < small.rows; ++y) {
    for (Index x = 0; x < small.cols; ++x) {
      if (x > 0) sum += std::abs(small(y, x) - small(y, x - 1));
      if (y > 0) sum += std::abs(small(y, x) - small(y - 1, x));
    }
  }
  return sum / static_cast<double>(2 * small.size());
}

/// Measured from it, every sample keeps its own precision, even beside a huge one.
double nearest_to_zero(SamplesView samples) {
  double nearest = samples(0, 0);
  for (Index y = 0; y < samples.rows; ++y) {
    for (Index x = 0; x < samples.cols; ++x) {
      if (std::abs(samples(y, x)) < std::abs(nearest)) nearest = samples(y, x);
    }
  }
  return nearest;
}

PlaneRegion in_units(const Samples& samples, const Rect& area, const Units& units) {
  PlaneRegion field(area);
  for (Index y = 0; y < area.rows; ++y) {
    std::transform(samples.row(y), samples.row(y) + area.cols, field.at(area.top + y, area.left),
                   [&](double sample) { return units.of(sample); });
  }
  return field;
}

}  // namespace

/// The patches that cover some small pixels, in which its rectangles are measured. Large planes are held as their even
/// and their odd columns, so that neighbouring patches are neighbouring lanes.
class LocalInterpolator::Tile {
 public:
  Tile(const LocalInterpolator& owner, const Rect& area, SamplesView small, SamplesView estimate, double step)
      : owner_(owner),
        area_(area),
        units_{nearest_to_zero(small.crop(area)), step},
        corners_{area.top - owner.known_side_ + 1, area.left - owner.known_side_ + 1, area.rows + owner.known_side_ - 1,
                 round_up(area.cols + owner.known_side_ - 1, InterpolationKernels::kRun)},
        held_(corners_.grown(halved(owner.radius_) + owner.known_side_)),
        samples_(2 * held_.rows * kPlanes, held_.cols) {
    const Rect large{2 * held_.top, 2 * held_.left, 2 * held_.rows, 2 * held_.cols};
    const auto& [first, taps] = owner.low_pass_;
    const Rect wide = large.grown(static_cast<Index>(taps.size()));
    const PlaneRegion pixels = in_units(extended(estimate, wide, owner.model_, fold_large), wide, units_);
    std::vector<Offset> down;
    std::vector<Offset> across;
    for (Index k = first; k < first + static_cast<Index>(taps.size()); ++k) {
      down.push_back({k, 0});
      across.push_back({0, k});
    }
    hold(Variable::kPixel, pixels);
    hold(Variable::kConstraint,
         filtered(filtered(pixels, down, taps, {large.top, wide.left, large.rows, wide.cols}), across, taps, large));
    if (owner.has_steps_) {
      hold(Variable::kStepAcross, filtered(pixels, {{0, 0}, {0, 1}}, {-1, 1}, large));
      hold(Variable::kStepDown, filtered(pixels, {{0, 0}, {1, 0}}, {-1, 1}, large));
    }
    const PlaneRegion known = in_units(extended(small, held_, owner.model_, fold_small), held_, units_);
    for (Index y = held_.top; y < held_.bottom(); ++y) {
      std::copy_n(known.at(y, held_.left), held_.cols, row(kKnownPlane, 2 * y));
    }
  }

  void solve(const std::optional<Bounds>& bounds, Samples& large, const TaskContext& context) {
    const Index side = owner_.pixel_side_;
    const std::vector<std::ptrdiff_t> known_at = known_places();
    const std::vector<std::ptrdiff_t> training_at = training_places();
    kernels::PatchProblem problem{};
    problem.constraints = static_cast<int>(known_at.size());
    problem.variables = static_cast<int>(owner_.variables_.size());
    problem.first_pixel = problem.variables - static_cast<int>(side * side);
    problem.observed = owner_.has_energy_ || bounds ? problem.variables : problem.first_pixel;
    problem.training_patches = static_cast<int>(owner_.root_weights_.size());
    problem.known_at = known_at.data();
    problem.training_at = training_at.data();
    problem.root_weights = owner_.root_weights_.data();
    problem.global_class = owner_.global_class_.data();
    problem.least_variance = kMinVariance;
    problem.slack = owner_.slack_.data();
    problem.bounded = bounds.has_value();
    problem.lowest = bounds ? units_.of(bounds->lowest) : 0;
    problem.highest = bounds ? units_.of(bounds->highest) : 0;

    const auto& kernel = kernels::active<InterpolationKernels>();
    Plane<float> scratch(1, kernel.scratch_size(problem));
    Plane<float> pixels(side * side, corners_.cols);
    std::array<Plane<float>, 2> sums = {Plane<float>(2 * area_.rows, area_.cols, 0),
                                        Plane<float>(2 * area_.rows, area_.cols, 0)};
    for (Index y = corners_.top; y < corners_.bottom(); ++y) {
      context.checkpoint();
      kernel.solve_patches(problem, row(0, 2 * y) + (corners_.left - held_.left), corners_.cols, pixels.row(0),
                           pixels.stride(), scratch.row(0));
      for (Index p = 0; p < side * side; ++p) {
        const Index line = 2 * (y - area_.top) + p / side;
        if (line < 0 || line >= 2 * area_.rows) continue;
        float* sum = sums[p % side % 2].row(line);
        const float* solved = pixels.row(p) + (area_.left - corners_.left) - p % side / 2;
        std::transform(sum, sum + area_.cols, solved, sum, std::plus<>());
      }
    }
    for (Index y = 0; y < 2 * area_.rows; ++y) {
      for (Index odd = 0; odd < 2; ++odd) {
        const double scale = units_.step / static_cast<double>(halved(side - y % 2) * halved(side - odd));
        double* out = large.row(2 * area_.top + y) + 2 * area_.left + odd;
        for (Index x = 0; x < area_.cols; ++x) out[2 * x] = units_.origin + scale * sums[odd](y, x);
      }
    }
  }

 private:
  // Two for each kind of variable, and one for the small image.
  static constexpr Index kKnownPlane = 8;
  static constexpr Index kPlanes = 9;

  float* row(Index plane, Index large_y) { return samples_.row((plane * held_.rows - held_.top) * 2 + large_y); }
  Index place(Index plane, Index down, Index across) const {
    return (plane * 2 * held_.rows + down) * samples_.stride() + across;
  }

  void hold(Index kind, const PlaneRegion& field) {
    const auto deinterleave = kernels::active<kernels::LiftingKernels<float>>().deinterleave;
    for (Index y = 2 * held_.top; y < 2 * held_.bottom(); ++y) {
      deinterleave(field.at(y, 2 * held_.left), row(2 * kind, y), row(2 * kind + 1, y), 2 * held_.cols);
    }
  }

  std::vector<std::ptrdiff_t> known_places() const {
    std::vector<std::ptrdiff_t> places;
    for (const auto& [kind, offset] : owner_.variables_) {
      if (kind == Variable::kConstraint) places.push_back(place(kKnownPlane, offset.down, offset.across / 2));
    }
    return places;
  }

  std::vector<std::ptrdiff_t> training_places() const {
    std::vector<std::ptrdiff_t> places;
    for (Index down = -owner_.radius_; down <= owner_.radius_; ++down) {
      for (Index across = -owner_.radius_; across <= owner_.radius_; ++across) {
        for (const auto& [kind, offset] : owner_.variables_) {
          const Index x = offset.across + across;
          places.push_back(place(2 * kind + (x & 1), offset.down + down, (x - (x & 1)) / 2));
        }
      }
    }
    return places;
  }

  const LocalInterpolator& owner_;
  Rect area_;
  Units units_;
  Rect corners_;
  Rect held_;
  Plane<float> samples_;
};

LocalInterpolator::LocalInterpolator(SamplingModel model, const QuadraticOptions& options, const GlobalClass& global)
    : model_(model),
      low_pass_(low_pass(model)),
      known_side_(options.patch / 2),
      // Where small pixels lie on large ones, a patch's last row and column would be beyond all that is known of it.
      pixel_side_(options.patch - (model == SamplingModel::average ? 0 : 1)),
      radius_((options.window - options.patch) / 2),
      has_steps_(options.smoothness > 0),
      has_energy_(options.energy > 0),
      variables_(constraints_of(known_side_)),
      slack_(variables_.size(), 0) {
  const auto add = [&](Variable::Kind kind, Index rows, Index cols, double weight) {
    for (Index i = 0; i < rows * cols; ++i) variables_.push_back({kind, {i / cols, i % cols}});
    slack_.resize(variables_.size(), static_cast<float>(1 / std::clamp(weight, 1 / kFree, kFree)));
  };
  if (has_steps_) {
    add(Variable::kStepAcross, pixel_side_, pixel_side_ - 1, options.smoothness);
    add(Variable::kStepDown, pixel_side_ - 1, pixel_side_, options.smoothness);
  }
  add(Variable::kPixel, pixel_side_, pixel_side_, options.energy);

  const Matrix covariance = global.covariance(variables_, known_side_ * known_side_);
  for (Index i = 0; i < covariance.rows(); ++i) {
    for (Index j = 0; j < covariance.cols(); ++j) {
      global_class_.push_back(static_cast<float>(global_share(model) * covariance(i, j)));
    }
  }

  std::vector<double> weights;
  double total = 0;
  for (Index down = -radius_; down <= radius_; ++down) {
    for (Index across = -radius_; across <= radius_; ++across) {
      const double distance = options.distance ? std::hypot(down, across) / *options.distance : 0;
      total += weights.emplace_back(options.distance ? std::exp(-std::min(distance * distance / 2, 30.0)) : 1);
    }
  }
  for (const double weight : weights) root_weights_.push_back(static_cast<float>(std::sqrt(weight / total)));
}

Samples LocalInterpolator::improve(SamplesView small, SamplesView estimate, const std::optional<Bounds>& bounds,
                                   const TaskContext& context) const {
  const double step = typical_step(small);
  if (step == 0) return Samples(estimate.rows, estimate.cols, small(0, 0));
  Samples large(estimate.rows, estimate.cols);
  const Tiling tiling({0, 0, small.rows, small.cols}, kSmallTileSide, kSmallTileSide);
  context.parallel_for(tiling.count(),
                       [&](Index i) { Tile(*this, tiling[i], small, estimate, step).solve(bounds, large, context); });
  return large;
}

}  // namespace ondelet::restore
