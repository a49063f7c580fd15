#include "restore/denoise/noise_level.hpp"

#include <array>
#include <cmath>
#include <numeric>
#include <optional>

#include "restore/covariance.hpp"

namespace ondelet::restore {
namespace {

constexpr Index kMaxPatchSide = 7;
constexpr Index kPatchesPerDimension = 50;
constexpr Index kMaxPatches = 40000;
constexpr Index kRun = 1024;
constexpr Index kMaxFlatPerNoisy = 50;
// Regions come in units of their typical sample or of their noise. Beside a patch this strong, such as one round a hot
// pixel or a fill value, single precision would lose the rest.
constexpr double kOutlyingVariance = 1e6;
constexpr double kNoiseDeviations = 3;

/// The mean of the most of the smallest eigenvalues that lie evenly about their mean, as those of noise do.
double noise_floor(std::vector<double> rising) {
  for (;; rising.pop_back()) {
    const std::size_t count = rising.size();
    const double mean = std::accumulate(rising.begin(), rising.end(), 0.0) / static_cast<double>(count);
    if (count <= 2 || mean <= (rising[count / 2] + rising[(count - 1) / 2]) / 2) return mean;
  }
}

/// Whether most pixels equal the one before: noise would not leave them so.
bool is_flat(const float* patch, Index size) {
  Index repeats = 0;
  for (Index i = 1; i < size; ++i) repeats += patch[i] == patch[i - 1];
  return 2 * repeats >= size;
}

/// The patches of some windows: as large as leaves enough of them, and at most about `kMaxPatches`.
class Patches {
 public:
  explicit Patches(const std::vector<PlaneRegion>& windows) : windows_(windows) {
    const Rect whole = windows[0].area();
    for (Index side = kMaxPatchSide; side >= 2 && places_ <= enough(); --side) {
      rows_ = std::min(side, whole.rows);
      cols_ = std::min(side, whole.cols);
      per_row_ = whole.cols - cols_ + 1;
      per_window_ = (whole.rows - rows_ + 1) * per_row_;
      places_ = static_cast<Index>(windows.size()) * per_window_;
    }
    // An odd step does not fall in with the blocks of an earlier compression.
    step_ = (places_ / kMaxPatches) | 1;
  }

  Index size() const { return rows_ * cols_; }
  Index count() const { return ceil_div(places_, step_); }
  Index enough() const { return kPatchesPerDimension * size(); }

  /// The variance of the noise in the patches whose own is below `limit`, if there are more than `least` of them.
  std::optional<double> noise_variance(double limit, Index least) const {
    Plane<float> run(size(), kRun);
    Matrix covariance;
    Index used = 0;
    for (Index place = 0; place < places_; place += step_) {
      const PlaneRegion& window = windows_[place / per_window_];
      const float* corner = window.at(place % per_window_ / per_row_, place % per_row_);
      std::array<float, kMaxPatchSide * kMaxPatchSide> patch{};
      for (Index y = 0; y < rows_; ++y) {
        for (Index x = 0; x < cols_; ++x) patch[y * cols_ + x] = corner[y * window.stride() + x];
      }
      if (is_flat(patch.data(), size())) continue;
      const float mean = std::accumulate(patch.begin(), patch.begin() + size(), 0.0F) / static_cast<float>(size());
      float energy = 0;
      for (Index i = 0; i < size(); ++i) {
        const float value = run(i, used % kRun) = patch[i] - mean;
        energy += value * value;
      }
      if (energy < limit * static_cast<double>(size() - 1) && ++used % kRun == 0) covariance += row_products(run);
    }
    if (used <= least) return std::nullopt;
    covariance += row_products(run.view().crop({0, 0, size(), used % kRun}));
    std::vector<double> values = eigensystem(covariance *= 1 / static_cast<double>(used)).values;
    values.erase(values.begin());  // That of the means, which were taken out.
    return std::max(0.0, noise_floor(values));
  }

 private:
  const std::vector<PlaneRegion>& windows_;
  Index rows_ = 0;
  Index cols_ = 0;
  Index per_row_ = 0;
  Index per_window_ = 0;
  Index places_ = 0;
  Index step_ = 1;
};

}  // namespace

double noise_level(const std::vector<PlaneRegion>& windows) {
  const Patches patches(windows);
  if (patches.size() == 1) return 0;
  const double first = patches.noise_variance(kOutlyingVariance, patches.count() / kMaxFlatPerNoisy).value_or(0);
  // Texture raises the floor, so look again at only the patches that could be noise alone.
  const double limit = first * (1 + kNoiseDeviations * std::sqrt(2 / static_cast<double>(patches.size() - 1)));
  return std::sqrt(patches.noise_variance(limit, patches.enough()).value_or(first));
}

}  // namespace ondelet::restore
