#include "restore/denoise/groups.hpp"

#include <array>

#include "restore/simd/sums.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::restore {
namespace {

using kernels::PatchGroup;

// A pilot has lost some of the detail, which assuming less noise makes up for.
constexpr float kStrength = 0.9F;

Index lag_index(Index down, Index across) { return (down + kMaxLag) * kLags + across + kMaxLag; }

/// How the noise of each patch correlates with that of each other.
void correlate_patches(const PatchGroup& group, const Autocorrelation& lags, float* matrix) {
  // Smooth noise makes neighbouring patches all but equal.
  constexpr float kRidge = 1e-3F;
  for (int i = 0; i < group.size; ++i) {
    for (int j = 0; j < group.size; ++j) {
      matrix[i * group.size + j] = lags[lag_index(group.down[i] - group.down[j], group.across[i] - group.across[j])];
    }
    matrix[i * group.size + i] += kRidge;
  }
}

/// `sums` over the weights of all the patches that cover each pixel.
PlaneRegion normalised(const PlaneRegion& sums, const PlaneRegion& corner_weights, const Rect& area) {
  std::vector<Offset> above;
  std::vector<Offset> before;
  for (Index k = 0; k < PatchGroup::kSide; ++k) {
    above.push_back({-k, 0});
    before.push_back({0, -k});
  }
  const std::vector<double> ones(PatchGroup::kSide, 1);
  PlaneRegion result =
      filtered(filtered(corner_weights, above, ones, area.grown(PatchGroup::kSide)), before, ones, area);
  for (Index y = area.top; y < area.bottom(); ++y) {
    float* row = result.at(y, area.left);
    std::transform(sums.at(y, area.left), sums.at(y, area.right()), row, row, std::divides<>());
  }
  return result;
}

}  // namespace

Autocorrelation autocorrelation(const Component& component, const std::vector<ImageView>& windows) {
  const auto dot = kernels::active<kernels::SumKernels>().dot;
  const Rect area{0, 0, windows[0].rows, windows[0].cols};
  const auto pixels = static_cast<double>(static_cast<Index>(windows.size()) * area.rows * area.cols);
  // With zeros round it, each lag is one long dot product, and the estimate cannot be indefinite.
  PlaneRegion padded({0, 0, area.rows + kMaxLag + 1, area.cols + kMaxLag}, 0);
  const float* first = padded.at(0, 0);
  Autocorrelation lags(kLags * kLags);
  for (const ImageView& window : windows) {
    const PlaneRegion noise = read_component(component, window, area);
    for (Index y = 0; y < area.rows; ++y) std::copy_n(noise.at(y, 0), area.cols, padded.at(y, 0));
    for (Index down = 0; down <= kMaxLag; ++down) {
      for (Index across = down == 0 ? 0 : -kMaxLag; across <= kMaxLag; ++across) {
        const double sum = dot(first, first + down * padded.stride() + across, area.rows * padded.stride());
        lags[lag_index(down, across)] += static_cast<float>(sum / pixels);
        lags[lag_index(-down, -across)] = lags[lag_index(down, across)];
      }
    }
  }
  return lags;
}

std::vector<PlaneRegion> group_noise(const std::vector<GroupPlane>& planes, int pass, const Rect& image,
                                     const Rect& area, const TaskContext& context) {
  const auto& kernel = kernels::active<kernels::DenoiseKernels>();
  const PlaneRegion& shape = *planes[0].noisy;
  std::vector<PlaneRegion> sums;
  std::vector<PlaneRegion> weights;
  for (std::size_t p = 0; p < planes.size(); ++p) {
    sums.emplace_back(shape.area(), 0);
    weights.emplace_back(shape.area(), 0);
  }

  // The corners of the patches whose groups can touch the area.
  constexpr Index kBefore = PatchGroup::kRadius + PatchGroup::kSide - 2;
  const Rect corners = Rect{area.top - kBefore, area.left - kBefore, area.rows + kBefore + PatchGroup::kRadius,
                            area.cols + kBefore + PatchGroup::kRadius}
                           .intersected(image);
  PatchGroup group{};
  group.size = pass == 0 ? PatchGroup::kMinPatches : PatchGroup::kMaxPatches;
  std::vector<const float*> references(planes.size());
  std::array<float, std::size_t{PatchGroup::kMaxPatches} * PatchGroup::kMaxPatches> correlation{};
  for (Index y = round_up(corners.top, kGroupSpacing); y < corners.bottom(); y += kGroupSpacing) {
    context.report(static_cast<double>(y - corners.top) / static_cast<double>(corners.rows));
    for (Index x = round_up(corners.left, kGroupSpacing); x < corners.right(); x += kGroupSpacing) {
      for (std::size_t p = 0; p < planes.size(); ++p) references[p] = planes[p].pilot->at(y, x);
      kernel.match_patches(references.data(), static_cast<int>(planes.size()), shape.stride(), group);
      for (std::size_t p = 0; p < planes.size(); ++p) {
        const bool white = planes[p].autocorrelation->empty();
        if (!white) correlate_patches(group, *planes[p].autocorrelation, correlation.data());
        kernel.group_noise(group, references[p], planes[p].noisy->at(y, x), white ? nullptr : correlation.data(),
                           kStrength, shape.stride(), sums[p].at(y, x), weights[p].at(y, x));
      }
    }
  }
  for (std::size_t p = 0; p < planes.size(); ++p) sums[p] = normalised(sums[p], weights[p], area);
  return sums;
}

}  // namespace ondelet::restore
