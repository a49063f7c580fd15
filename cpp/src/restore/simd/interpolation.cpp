#include "restore/simd/interpolation.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

using Size = std::ptrdiff_t;
using Floats = Vector<float>;
constexpr int kWidth = kLanes<float>;

// Observations can depend on each other, and single precision must still find them positive definite.
constexpr float kRidge = 3e-5F;
constexpr int kBoundRounds = 12;

Floats dot(const Floats* a, const Floats* b, int count) {
  Floats even = {};
  Floats odd = {};
  int i = 0;
  for (; i + 1 < count; i += 2) {
    even += a[i] * b[i];
    odd += a[i + 1] * b[i + 1];
  }
  return i < count ? even + odd + a[i] * b[i] : even + odd;
}

/// One patch in each lane.
class Solver {
 public:
  Solver(const PatchProblem& problem, float* scratch)
      : problem_(problem),
        observed_(problem.observed),
        patches_(problem.training_patches),
        training_(reinterpret_cast<Floats*>(scratch)),
        gram_(training_ + observed_ * patches_),
        factor_(gram_ + observed_ * observed_),
        means_(factor_ + observed_ * observed_),
        mixture_(means_ + patches_),
        goals_(mixture_ + patches_),
        slack_(goals_ + observed_),
        pivots_(slack_ + observed_),
        scaled_(pivots_ + observed_),
        multipliers_(scaled_ + observed_) {}

  static Size vectors(const PatchProblem& problem) {
    const Size observed = problem.observed;
    return (observed + 2) * problem.training_patches + 2 * observed * observed + 5 * observed;
  }

  void solve(const float* samples, float* pixels, Size stride) {
    read_known(samples);
    read_training(samples);
    for (int round = 0; round < kBoundRounds; ++round) {
      find_multipliers();
      write_pixels(samples, pixels, stride);
      if (!problem_.bounded || !hold_to_bounds(pixels, stride)) break;
    }
  }

 private:
  void read_known(const float* samples) {
    const float share = 1 / static_cast<float>(problem_.constraints);
    mean_ = Floats{};
    for (int a = 0; a < problem_.constraints; ++a) mean_ += share * load(samples + problem_.known_at[a]);
    for (int a = 0; a < observed_; ++a) {
      goals_[a] = a < problem_.constraints ? load(samples + problem_.known_at[a]) - mean_ : Floats{};
      slack_[a] = splat(problem_.slack[a]);
    }
    variance_ = share * dot(goals_, goals_, problem_.constraints) + problem_.least_variance;
  }

  void read_training(const float* samples) {
    const float share = 1 / static_cast<float>(problem_.constraints);
    for (int j = 0; j < patches_; ++j) {
      const Size* at = problem_.training_at + j * problem_.variables;
      Floats mean = {};
      for (int a = 0; a < problem_.constraints; ++a) mean += share * load(samples + at[a]);
      means_[j] = mean;
      for (int a = 0; a < observed_; ++a) {
        const bool is_difference = a >= problem_.constraints && a < problem_.first_pixel;
        const Floats value = load(samples + at[a]);
        training_[a * patches_ + j] = problem_.root_weights[j] * (is_difference ? value : value - mean);
      }
    }
    for (int a = 0; a < observed_; ++a) {
      for (int b = 0; b <= a; ++b) {
        gram_[a * observed_ + b] = dot(training_ + a * patches_, training_ + b * patches_, patches_) +
                                   variance_ * problem_.global_class[a * problem_.variables + b];
      }
    }
  }

  /// By the factors L D Lᵀ, with D inverted in `pivots_`.
  void find_multipliers() {
    for (int a = 0; a < observed_; ++a) {
      Floats* row = factor_ + a * observed_;
      for (int b = 0; b < a; ++b) {
        scaled_[b] = gram_[a * observed_ + b] - dot(scaled_, factor_ + b * observed_, b);
        row[b] = scaled_[b] * pivots_[b];
      }
      const Floats diagonal = gram_[a * observed_ + a];
      pivots_[a] = 1 / (max(diagonal - dot(scaled_, row, a), Floats{}) + kRidge * diagonal + slack_[a]);
      multipliers_[a] = goals_[a] - dot(row, multipliers_, a);
    }
    for (int a = 0; a < observed_; ++a) multipliers_[a] *= pivots_[a];
    for (int a = observed_ - 1; a > 0; --a) {
      for (int b = 0; b < a; ++b) multipliers_[b] -= factor_[a * observed_ + b] * multipliers_[a];
    }
  }

  /// x = S c, and the global class's part.
  void write_pixels(const float* samples, float* pixels, Size stride) {
    for (int j = 0; j < patches_; ++j) {
      Floats sum = {};
      for (int a = 0; a < observed_; ++a) sum += training_[a * patches_ + j] * multipliers_[a];
      mixture_[j] = problem_.root_weights[j] * sum;
    }
    for (int v = problem_.first_pixel; v < problem_.variables; ++v) {
      Floats global = {};
      for (int a = 0; a < observed_; ++a) global += problem_.global_class[v * problem_.variables + a] * multipliers_[a];
      Floats local = {};
      for (int j = 0; j < patches_; ++j) {
        local += mixture_[j] * (load(samples + problem_.training_at[j * problem_.variables + v]) - means_[j]);
      }
      store(pixels + (v - problem_.first_pixel) * stride, mean_ + (variance_ * global + local));
    }
  }

  /// One round of an active-set method: holds the pixels that pass a bound, and frees those that pull away from
  /// theirs. Returns whether any lane changed.
  bool hold_to_bounds(const float* pixels, Size stride) {
    Vector<std::int32_t> changed = {};
    for (int v = problem_.first_pixel; v < problem_.variables; ++v) {
      const Floats value = load(pixels + (v - problem_.first_pixel) * stride);
      const Floats nearest = min(max(value, splat(problem_.lowest)), splat(problem_.highest));
      const auto held = slack_[v] == 0;
      // The bound's own multiplier is what is left beside the pull of the energy penalty.
      const Floats push = multipliers_[v] + goals_[v] / problem_.slack[v];
      const auto freed = held & (goals_[v] == problem_.lowest - mean_ ? push < 0 : push > 0);
      const auto caught = ~held & (nearest != value);
      goals_[v] = caught ? nearest - mean_ : freed ? Floats{} : goals_[v];
      slack_[v] = caught ? Floats{} : freed ? splat(problem_.slack[v]) : slack_[v];
      changed |= caught | freed;
    }
    bool any = false;
    for (int lane = 0; lane < kWidth; ++lane) any = any || changed[lane] != 0;
    return any;
  }

  const PatchProblem& problem_;
  int observed_;
  int patches_;
  Floats* training_;
  Floats* gram_;
  Floats* factor_;
  Floats* means_;
  Floats* mixture_;
  Floats* goals_;
  Floats* slack_;
  Floats* pivots_;
  Floats* scaled_;
  Floats* multipliers_;
  Floats mean_ = {};
  Floats variance_ = {};
};

Size scratch_size(const PatchProblem& problem) { return Solver::vectors(problem) * kWidth; }

void solve_patches(const PatchProblem& problem, const float* samples, Size count, float* pixels, Size stride,
                   float* aligned_scratch) {
  Solver solver(problem, aligned_scratch);
  for (Size at = 0; at < count; at += kWidth) solver.solve(samples + at, pixels + at, stride);
}

}  // namespace

template <>
const InterpolationKernels& compiled<InterpolationKernels, kTarget>() {
  static constexpr InterpolationKernels kKernels{scratch_size, solve_patches};
  return kKernels;
}

}  // namespace ondelet::kernels
