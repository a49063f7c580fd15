#include "api/decode/shrink.hpp"

#include <algorithm>
#include <cmath>
#include <cstring>
#include <vector>

#include "base/integers.hpp"
#include "base/samples.hpp"

namespace ondelet::api {
namespace {

constexpr Index kTaskSamples = Index{1} << 18;
/// A thread keeps no more than these for a row, since they are not counted against `max_memory`.
constexpr Index kMaxSums = Index{1} << 17;

// Doubles cannot hold 64-bit integers, which are mostly labels anyway: they keep the centre.
template <class T>
constexpr bool kAveraged = !std::is_integral_v<T> || sizeof(T) < 8;

template <class T>
bool is_data(const std::uint8_t* sample, const std::optional<std::uint64_t>& nodata) {
  if (nodata && std::memcmp(sample, &*nodata, sizeof(T)) == 0) return false;
  return std::is_integral_v<T> || std::isfinite(static_cast<double>(load_sample<T>(sample)));
}

template <class T>
T mean_around(const ImageView& source, Index y, Index x, Index channel, Index factor, const Shrinking& rule) {
  const std::optional<std::uint64_t>& nodata = rule.nodata;
  const Index alpha = source.channels - 1;
  const T centre = load_sample<T>(source.at(y, x, channel));
  if (!kAveraged<T> || rule.keeps_centre || !is_data<T>(source.at(y, x, channel), nodata)) return centre;
  const Rect window = Rect{y, x, 1, 1}.grown(factor - 1).intersected({0, 0, source.rows, source.cols});
  // Differences from the centre keep a flat area exact.
  const auto base = static_cast<double>(centre);
  double sum = 0;
  double weights = 0;
  for (Index v = window.top; v < window.bottom(); ++v) {
    for (Index u = window.left; u < window.right(); ++u) {
      const std::uint8_t* sample = source.at(v, u, channel);
      if (!is_data<T>(sample, nodata)) continue;
      auto weight = static_cast<double>(factor - std::abs(v - y)) * static_cast<double>(factor - std::abs(u - x));
      if (rule.has_alpha && channel != alpha) {
        const auto opacity = static_cast<double>(load_sample<T>(source.at(v, u, alpha)));
        weight *= std::isfinite(opacity) ? std::max(opacity, 0.0) : 0;
      }
      sum += weight * (static_cast<double>(load_sample<T>(sample)) - base);
      weights += weight;
    }
  }
  if (!(weights > 0)) return centre;
  const T mean = saturated<T>(base + sum / weights);
  return is_data<T>(reinterpret_cast<const std::uint8_t*>(&mean), nodata) ? mean : centre;
}

/// `mean_around` for a whole row of packed integers that all count. The tent is separable, and their sums are exact.
template <class T>
void shrink_plain_row(const ImageView& source, Index centre_y, Index first_x, Index factor, std::vector<double>& sums,
                      const MutableImageView& target, Index y) {
  const auto weight_at = [factor](Index apart) { return static_cast<double>(factor - std::abs(apart)); };
  std::fill(sums.begin(), sums.end(), 0.0);
  double row_weights = 0;
  for (Index v = std::max<Index>(0, centre_y - factor + 1); v < std::min(source.rows, centre_y + factor); ++v) {
    const double weight = weight_at(v - centre_y);
    const std::uint8_t* const row = source.at(v, 0, 0);
    for (std::size_t i = 0; i < sums.size(); ++i) sums[i] += weight * load_sample<T>(row + i * sizeof(T));
    row_weights += weight;
  }
  for (Index x = 0; x < target.cols; ++x) {
    const Index centre_x = first_x + x * factor;
    for (Index channel = 0; channel < target.channels; ++channel) {
      double sum = 0;
      double weights = 0;
      for (Index u = std::max<Index>(0, centre_x - factor + 1); u < std::min(source.cols, centre_x + factor); ++u) {
        sum += weight_at(u - centre_x) * sums[u * source.channels + channel];
        weights += weight_at(u - centre_x);
      }
      store_sample(target.at(y, x, channel), saturated<T>(sum / (weights * row_weights)));
    }
  }
}

}  // namespace

Rect footprint(const Rect& region, int reduce, Index rows, Index cols) {
  const Index factor = Index{1} << reduce;
  const Rect centres{region.top * factor, region.left * factor, (region.rows - 1) * factor + 1,
                     (region.cols - 1) * factor + 1};
  return centres.grown(factor - 1).intersected({0, 0, rows, cols});
}

void shrink(const ImageView& source, const Rect& area, int reduce, const Rect& region, const Shrinking& rule,
            const MutableImageView& target, const TaskContext& context) {
  if (reduce == 0) {
    copy_samples(source.crop(region.shifted(-area.top, -area.left)), target);
    return;
  }
  const Index factor = Index{1} << reduce;
  const Index task_rows = ceil_div(ceil_div(kTaskSamples, target.cols * target.channels), factor * factor);
  context.parallel_ranges(target.rows, task_rows, [&](Index begin, Index end) {
    visit_sample_type(source.type, [&](auto zero) {
      if constexpr (std::is_integral_v<decltype(zero)> && sizeof zero <= 2) {
        if (!rule.nodata && !rule.has_alpha && !rule.keeps_centre && source.has_packed_rows() &&
            source.cols * source.channels <= kMaxSums) {
          std::vector<double> sums(source.cols * source.channels);
          for (Index y = begin; y < end; ++y) {
            shrink_plain_row<decltype(zero)>(source, (region.top + y) * factor - area.top,
                                             region.left * factor - area.left, factor, sums, target, y);
          }
          return;
        }
      }
      for (Index y = begin; y < end; ++y) {
        for (Index x = 0; x < target.cols; ++x) {
          for (Index channel = 0; channel < target.channels; ++channel) {
            store_sample(target.at(y, x, channel),
                         mean_around<decltype(zero)>(source, (region.top + y) * factor - area.top,
                                                     (region.left + x) * factor - area.left, channel, factor, rule));
          }
        }
      }
    });
  });
}

}  // namespace ondelet::api
