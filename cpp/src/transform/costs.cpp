#include "transform/costs.hpp"

#include <algorithm>
#include <cmath>
#include <vector>

#include "base/check.hpp"
#include "base/portable_math.hpp"
#include "simd/dispatch.hpp"
#include "transform/simd/band_costs.hpp"

namespace ondelet::transform {
namespace {

struct Quantized {
  double bits = 0;
  /// In steps, squared.
  double error = 0;
};

double times_log2(Index count) { return count > 1 ? count * portable_log2(static_cast<double>(count)) : 0; }

/// Rounds `scale * x` to integers. Those near zero are counted in a table, and the others by sorting.
template <class T>
Quantized quantized(PlaneView<const T> band, double scale) {
  const Index reach = std::min<Index>(band.size(), 1 << 15);
  std::vector<Index> near(2 * reach + 1);
  std::vector<double> far;
  Quantized result;
  for (Index y = 0; y < band.rows; ++y) {
    for (Index x = 0; x < band.cols; ++x) {
      const double value = scale * band(y, x);
      double nearest = 0;
      if (std::abs(value) < static_cast<double>(reach)) {
        const auto bin = static_cast<Index>(value + (static_cast<double>(reach) + 0.5));
        ++near[bin];
        nearest = static_cast<double>(bin - reach);
      } else if (std::isfinite(value)) {
        nearest = std::floor(value + 0.5);
        if (std::abs(nearest) > static_cast<double>(reach)) {
          far.push_back(nearest);
        } else {
          ++near[static_cast<Index>(nearest) + reach];
        }
      } else {
        return {HUGE_VAL, HUGE_VAL};
      }
      result.error += (value - nearest) * (value - nearest);
    }
  }
  result.bits = times_log2(band.size());
  for (const Index count : near) result.bits -= times_log2(count);
  std::sort(far.begin(), far.end());
  for (auto run = far.begin(); run != far.end();) {
    const auto end = std::find_if(run, far.end(), [&](double value) { return value != *run; });
    result.bits -= times_log2(end - run);
    run = end;
  }
  return result;
}

}  // namespace

void check(const Cost& cost) {
  require(cost.p > 0 && std::isfinite(cost.p), "p=", cost.p, ": must be positive");
  require(cost.step > 0 && std::isfinite(cost.step), "step=", cost.step, ": must be positive");
  const double lagrangian = cost.lagrangian.value_or(0);
  require(lagrangian >= 0 && std::isfinite(lagrangian), "lagrangian=", lagrangian, ": must not be negative");
}

template <class T>
double band_cost(const Cost& cost, PlaneView<const T> band, double norm) {
  if (cost.kind == Cost::Kind::histogram) return quantized(band, 1 / cost.step).bits;
  if (cost.kind == Cost::Kind::rate_distortion) {
    const double squared_step = cost.step * cost.step;
    const Quantized coded = quantized(band, norm / cost.step);
    return coded.error * squared_step + cost.lagrangian.value_or(squared_step * kLn2 / 6) * coded.bits;
  }
  const auto& sums = kernels::active<kernels::BandCostKernels<T>>();
  double total = 0;
  for (Index y = 0; y < band.rows; ++y) {
    total += cost.kind == Cost::Kind::entropy      ? sums.energy_entropy(band.row(y), band.cols)
             : cost.kind == Cost::Kind::log_energy ? sums.log_energy(band.row(y), band.cols)
                                                   : sums.power_sum(band.row(y), band.cols, cost.p);
  }
  return total;
}

template double band_cost(const Cost&, PlaneView<const float>, double);
template double band_cost(const Cost&, PlaneView<const double>, double);

}  // namespace ondelet::transform
