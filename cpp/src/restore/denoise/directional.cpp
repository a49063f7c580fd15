#include "restore/denoise/directional.hpp"

#include <array>
#include <cmath>

namespace ondelet::restore {
namespace {

constexpr int kSmoothLevels = 4;
// Each halves its own direction twice, so they reach as far.
constexpr int kOrientedLevels = 2;

// Haar's wavelet suits edges and the packets suit stripes. Photographs gain most from about this mixture.
constexpr double kPacketShare = 0.4;

// Equation 6.20.
constexpr std::array<Offset, 4> kDirections = {{{0, 1}, {1, 1}, {1, 0}, {1, -1}}};

// H₁(z⁴), the high-pass filter of the 9/7 bank.
constexpr std::array<double, 7> kHighPass = {-0.064538883, 0.040689418, 0.418092273, -0.788485616,
                                             0.418092273,  0.040689418, -0.064538883};
constexpr Index kHighPassSpacing = 4;
constexpr Index kHighPassReach = 3 * kHighPassSpacing;

// Equation 6.24, in grey levels.
constexpr float kSmoothBelow = 1;
constexpr float kEdgeAbove = 15;

/// The denoised image's high band along `direction`.
PlaneRegion high_band(const PlaneRegion& noisy, const PlaneRegion& noise, Offset direction, const Rect& area) {
  const Rect wide = area.grown(kHighPassReach);
  PlaneRegion denoised(wide);
  for (Index y = wide.top; y < wide.bottom(); ++y) {
    const float* row = noisy.at(y, wide.left);
    std::transform(row, row + wide.cols, noise.at(y, wide.left), denoised.at(y, wide.left), std::minus<>());
  }
  std::vector<Offset> offsets;
  for (Index k = -kHighPassReach; k <= kHighPassReach; k += kHighPassSpacing) offsets.push_back(direction * k);
  return filtered(denoised, offsets, {kHighPass.begin(), kHighPass.end()}, area);
}

}  // namespace

DirectionalEstimator::DirectionalEstimator(DenoiseMethod method, const Wavelet& wavelet, bool white, bool packets)
    : method_(method) {
  const bool plain = method == DenoiseMethod::undecimated || method == DenoiseMethod::threshold;
  const int levels = kSmoothLevels + (white ? 0 : 1);
  smooth_frames_ = plain ? 1 : method == DenoiseMethod::oriented ? 0 : 2;
  oriented_frames_ = plain || method == DenoiseMethod::smooth ? 0 : kDirections.size();
  for (std::size_t i = 0; i < smooth_frames_; ++i) frames_.push_back(isotropic_frame(kDirections[i], levels, wavelet));
  for (std::size_t i = 0; i < oriented_frames_; ++i) {
    frames_.push_back(oriented_frame(kDirections[i], kOrientedLevels, wavelet));
  }
  if (packets) frames_.push_back(packet_frame(levels));
}

Index DirectionalEstimator::reach() const {
  Index reach = 0;
  for (std::size_t i = 0; i < frames_.size(); ++i) {
    const bool oriented = i >= smooth_frames_ && i < smooth_frames_ + oriented_frames_;
    reach = std::max(reach, noise_reach(frames_[i]) + (oriented ? kHighPassReach : 0));
  }
  return reach;
}

PlaneRegion DirectionalEstimator::noise(const DirectionalModel& model, const PlaneRegion& noisy, const Rect& area,
                                        const TaskContext& context) const {
  PlaneRegion result = directionlet_noise(model, noisy, area, context);
  if (frames_.size() == smooth_frames_ + oriented_frames_) return result;
  const PlaneRegion packets =
      frame_noise(frames_.back(), model.bands.back(), Shrinkage::scale_mixture, noisy, area, context);
  return weighted_sum({{&result, {}}, {&packets, {}}}, {1 - kPacketShare, kPacketShare}, area);
}

PlaneRegion DirectionalEstimator::directionlet_noise(const DirectionalModel& model, const PlaneRegion& noisy,
                                                     const Rect& area, const TaskContext& context) const {
  const Shrinkage shrinkage = method_ == DenoiseMethod::threshold ? Shrinkage::threshold : Shrinkage::scale_mixture;
  PlaneRegion result(area, 0);
  for (std::size_t i = 0; i < smooth_frames_; ++i) {
    const PlaneRegion noise = frame_noise(frames_[i], model.bands[i], shrinkage, noisy, area, context);
    const float share = 1 / static_cast<float>(smooth_frames_);
    for (Index y = area.top; y < area.bottom(); ++y) {
      float* out = result.at(y, area.left);
      const float* row = noise.at(y, area.left);
      for (Index x = 0; x < area.cols; ++x) out[x] += share * row[x];
    }
  }
  if (oriented_frames_ == 0) return result;

  PlaneRegion dominant(area, 0);
  PlaneRegion least(area, HUGE_VALF);
  PlaneRegion mean(area, 0);
  for (std::size_t d = 0; d < kDirections.size(); ++d) {
    const std::size_t i = smooth_frames_ + d;
    const PlaneRegion noise =
        frame_noise(frames_[i], model.bands[i], shrinkage, noisy, area.grown(kHighPassReach), context);
    const PlaneRegion high = high_band(noisy, noise, kDirections[d], area);
    for (Index y = area.top; y < area.bottom(); ++y) {
      for (Index x = area.left; x < area.right(); ++x) {
        const float magnitude = std::abs(*high.at(y, x));
        const std::array<float, 2> choices = {*dominant.at(y, x), *noise.at(y, x)};
        *dominant.at(y, x) = choices[magnitude < *least.at(y, x)];  // Equation 6.21.
        *least.at(y, x) = std::min(*least.at(y, x), magnitude);
        *mean.at(y, x) += magnitude / static_cast<float>(kDirections.size());
      }
    }
  }
  if (smooth_frames_ == 0) return dominant;

  for (Index y = area.top; y < area.bottom(); ++y) {
    for (Index x = area.left; x < area.right(); ++x) {
      const float spread = (*mean.at(y, x) - *least.at(y, x)) / model.grey_level;  // Equation 6.22.
      const float alpha = std::clamp((kEdgeAbove - spread) / (kEdgeAbove - kSmoothBelow), 0.0F, 1.0F);
      *result.at(y, x) = alpha * *result.at(y, x) + (1 - alpha) * *dominant.at(y, x);  // Equation 6.23.
    }
  }
  return result;
}

}  // namespace ondelet::restore
