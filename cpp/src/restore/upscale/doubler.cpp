#include "restore/upscale/doubler.hpp"

#include "base/check.hpp"
#include "base/progress.hpp"

namespace ondelet::restore {
namespace {

constexpr int kMaxIterations = 16;
constexpr int kMaxWindow = 24;

void check(const QuadraticOptions& options) {
  if (options.correlation) {
    require(*options.correlation >= 0 && *options.correlation < 1, "correlation=", *options.correlation,
            ": must be from 0 to below 1");
    require(options.examples.empty(), "correlation and examples are both given: give at most one");
  }
  if (options.bounds) {
    require(options.bounds->lowest < options.bounds->highest, "bounds=(", options.bounds->lowest, ", ",
            options.bounds->highest, "): the first must be less than the second");
  }
  require(options.initial != UpscaleMethod::quadratic, "initial='quadratic': must be one of the other methods");
  require(options.iterations >= 1 && options.iterations <= kMaxIterations, "iterations=", options.iterations,
          ": must be from 1 to ", kMaxIterations);
  require(options.patch == 4 || options.patch == 6 || options.patch == 8, "patch=", options.patch,
          ": must be 4, 6 or 8");
  require(options.window > options.patch && options.window <= kMaxWindow && options.window % 2 == 0,
          "window=", options.window, ": must be even, more than patch=", options.patch, " and at most ", kMaxWindow);
  require(options.distance.value_or(1) > 0, "distance=", options.distance.value_or(1), ": must be positive");
  require(options.energy >= 0, "energy=", options.energy, ": must be at least 0");
  require(options.smoothness >= 0, "smoothness=", options.smoothness, ": must be at least 0");
}

}  // namespace

Doubler::Doubler(const UpscaleOptions& options)
    : model_(options.model), method_(options.method), bounds_(options.quadratic.bounds) {
  check(options.quadratic);
  const GlobalClass global(model_, options.quadratic);
  const UpscaleMethod first = method_ == UpscaleMethod::quadratic ? options.quadratic.initial : method_;
  if (first == UpscaleMethod::quadratic_global) first_ = global.interpolator();
  if (first == UpscaleMethod::bilinear) first_ = bilinear(model_);
  if (first == UpscaleMethod::bicubic) first_ = bicubic(model_);
  if (method_ == UpscaleMethod::quadratic) {
    local_.emplace(model_, options.quadratic, global);
    iterations_ = options.quadratic.iterations;
  }
}

Samples Doubler::operator()(SamplesView small, const Scale& scale, const TaskContext& context) const {
  Samples large = first_ ? interpolate(*first_, model_, small, context.silent()) : zero_fill(model_, small, context);
  if (method_ == UpscaleMethod::bilinear || method_ == UpscaleMethod::bicubic) return large;

  const std::optional<Bounds> bounds = scale.bounds(bounds_);
  for (int i = 0; i < iterations_; ++i) {
    // A type's own range is left to the projection below, which costs a small part of solving every patch inside it.
    large = local_->improve(small, large, bounds_ ? bounds : std::nullopt, nth_part(context, i, iterations_));
    if (i + 1 < iterations_ && has_overlapping_filters(model_)) large = constrained(model_, small, large, context);
  }
  large = constrained(model_, small, large, context);
  if (bounds) keep_within(*bounds, model_, small, large, context);
  return large;
}

}  // namespace ondelet::restore
