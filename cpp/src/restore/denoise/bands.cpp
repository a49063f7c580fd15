#include "restore/denoise/bands.hpp"

#include <array>
#include <cmath>
#include <utility>

#include "base/portable_math.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::restore {
namespace {

using kernels::ScaleMixture;
using Rows = std::array<const float*, ScaleMixture::kMaxNeighbours>;

// No direction of a neighbourhood is taken to be wholly free of signal.
constexpr double kMinEigenvalue = 0.002;
constexpr float kThresholdDeviations = 3;

/// A discrete prior on z, and the eigenvalues of the covariance that z multiplies.
struct ScaleGrid {
  std::vector<double> scales;
  /// The first point's weight beside each other's.
  double first_weight;
  std::vector<double> eigenvalues;
};

/// Equation 6.5 is even in ln z. It is cut off at the small z_min that the thesis asks for.
ScaleGrid jeffreys_grid(std::vector<double> eigenvalues) {
  constexpr double kLogMin = -20.5;
  constexpr double kLogStep = 2;
  ScaleGrid grid{{}, 1, std::move(eigenvalues)};
  for (int i = 0; i < ScaleMixture::kMaxScales; ++i) grid.scales.push_back(std::exp(kLogMin + kLogStep * i));
  return grid;
}

/// Here z is a ratio of signal to noise. All of Jeffreys' prior that lies below the second point, where the noise hides
/// the signal, falls to the first: the more signal a band has, the less that is. The top points keep stars and hot
/// pixels whole.
ScaleGrid spike_and_slab_grid(std::vector<double> eigenvalues) {
  double mean = 0;
  for (double& value : eigenvalues) mean += (value += kMinEigenvalue) / static_cast<double>(eigenvalues.size());
  for (double& value : eigenvalues) value = value / mean + kMinEigenvalue;
  return {{0, 0.4, 3.5, 35, 1e3, 1e6, 1e12}, 15 * std::pow(mean, -0.3), std::move(eigenvalues)};
}

/// One band, with what it takes to list a coefficient's neighbours.
struct Neighbourhoods {
  const Level& level;
  const PlaneRegion& band;
  const PlaneRegion* parent;

  Index size() const { return static_cast<Index>(level.neighbours.size()) + (parent ? 1 : 0); }
  Rows rows(Index y, Index x) const {
    Rows rows{};
    auto* next = rows.begin();
    for (const Offset offset : level.neighbours) *next++ = band.at(y + offset.down, x + offset.across);
    if (parent) *next = parent->at(y, x);
    return rows;
  }
};

/// Calls `visit(level's number, neighbourhoods)` for each band but the low ones, holding two levels at a time.
template <class Visit>
void for_each_band(const Frame& frame, const PlaneRegion& region, const Visit& visit) {
  Bands bands = analyze(frame[0], region);
  for (std::size_t j = 0; j < frame.size(); ++j) {
    Bands next = j + 1 < frame.size() ? analyze(frame[j + 1], bands[0]) : Bands();
    for (int b = 1; b < frame[j].bands(); ++b) {
      visit(j, Neighbourhoods{frame[j], bands[b], frame[j].has_parent ? &next[b] : nullptr});
      bands[b] = {};
    }
    bands = std::move(next);
  }
}

Matrix covariance(const Neighbourhoods& neighbourhoods, const Rect& area, Index row_step) {
  // Rows are gathered into runs that are long enough for a dot product and short enough for the cache.
  constexpr Index kRun = 2048;
  const Index run_rows = ceil_div(kRun, area.cols);
  Plane<float> run(neighbourhoods.size(), run_rows * area.cols);
  Matrix sum;
  for (Index y = area.top; y < area.bottom();) {
    Index filled = 0;
    for (; filled < run.cols() && y < area.bottom(); filled += area.cols, y += row_step) {
      const Rows rows = neighbourhoods.rows(y, area.left);
      for (Index k = 0; k < run.rows(); ++k) std::copy_n(rows[k], area.cols, run.row(k) + filled);
    }
    sum += row_products(run.view().crop({0, 0, run.rows(), filled}));
  }
  return sum *= 1 / static_cast<double>(ceil_div(area.rows, row_step) * area.cols);
}

PlaneRegion band_noise(const Neighbourhoods& neighbourhoods, const BandModel& model, Shrinkage shrinkage,
                       const Rect& area) {
  const auto mixture_noise = kernels::active<kernels::DenoiseKernels>().mixture_noise;
  const float threshold = kThresholdDeviations * model.deviation;
  PlaneRegion noise(area);
  for (Index y = area.top; y < area.bottom(); ++y) {
    const Rows rows = neighbourhoods.rows(y, area.left);
    float* out = noise.at(y, area.left);
    if (shrinkage == Shrinkage::scale_mixture) {
      mixture_noise(model.mixture, rows.data(), out, area.cols);
    } else {
      std::transform(rows[0], rows[0] + area.cols, out, [=](float v) { return std::abs(v) < threshold ? v : 0; });
    }
  }
  return noise;
}

}  // namespace

std::vector<Matrix> band_covariances(const Frame& frame, const PlaneRegion& region, const Rect& area, Index row_step) {
  std::vector<Matrix> covariances;
  for_each_band(frame, region, [&](std::size_t /*level*/, const Neighbourhoods& neighbourhoods) {
    covariances.push_back(covariance(neighbourhoods, area, row_step));
  });
  return covariances;
}

BandModel band_model(const Matrix& noisy, Matrix noise, DenoisePrior prior) {
  const Index size = noisy.rows();
  const auto count = static_cast<double>(size);
  // Neighbours can be copies of each other, and a band can be empty: in an image of one row, both happen.
  noise.add_to_diagonal(1e-5 * noise.trace() / count + 1e-12);
  // The columns of `vectors` are the rows of M⁻¹, so M = C_w `vectors` (equation 6.12).
  auto [lambda, vectors] = eigensystem(noisy, noise);
  const Matrix m = noise * vectors;
  for (double& value : lambda) value = std::max(value - 1, 0.0);  // C_u = C_y - C_w (equation 6.9).
  const ScaleGrid grid = prior == DenoisePrior::jeffreys ? jeffreys_grid(lambda) : spike_and_slab_grid(lambda);

  BandModel model{};
  model.deviation = static_cast<float>(std::sqrt(noise(0, 0)));
  ScaleMixture& mixture = model.mixture;
  mixture.size = static_cast<int>(size);
  mixture.scales = static_cast<int>(grid.scales.size());
  mixture.log_prior[0] = static_cast<float>(std::log2(grid.first_weight));
  for (Index n = 0; n < size; ++n) {
    for (Index k = 0; k < size; ++k) mixture.whitening[n][k] = static_cast<float>(vectors(k, n));
    for (int z = 0; z < mixture.scales; ++z) {
      const double noise_share = 1 / (grid.scales[z] * grid.eigenvalues[n] + 1);
      mixture.log_prior[z] += static_cast<float>(std::log2(noise_share) / 2);
      mixture.log_weight[n][z] = static_cast<float>(-noise_share / (2 * kLn2));
      mixture.noise_weight[n][z] = static_cast<float>(noise_share * m(0, n));  // y_c less equation 6.14.
    }
  }
  return model;
}

Index noise_reach(const Frame& frame) { return filter_reach(frame, frame.size()) + analysis_reach(frame); }

PlaneRegion frame_noise(const Frame& frame, const std::vector<BandModel>& models, Shrinkage shrinkage,
                        const PlaneRegion& noisy, const Rect& area, const TaskContext& context) {
  std::vector<Bands> levels(frame.size());
  auto model = models.begin();
  for_each_band(frame, noisy, [&](std::size_t j, const Neighbourhoods& neighbourhoods) {
    context.checkpoint();
    if (levels[j].empty()) levels[j].emplace_back();
    levels[j].push_back(band_noise(neighbourhoods, *model++, shrinkage, area.grown(filter_reach(frame, j + 1))));
  });
  PlaneRegion noise;
  for (std::size_t j = frame.size(); j-- > 0;) {
    levels[j][0] = std::move(noise);
    noise = synthesize(frame[j], std::move(levels[j]));
  }
  return noise;
}

}  // namespace ondelet::restore
