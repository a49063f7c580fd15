#include "api/encode/lossless_estimate.hpp"

#include <algorithm>
#include <array>
#include <bitset>
#include <cmath>

#include "base/integers.hpp"
#include "base/samples.hpp"

namespace ondelet::api {
namespace {

/// The exact coders find repeats within a tile of this side.
constexpr Index kStretchPixels = 512;
constexpr Index kMaxStretches = 6;
/// Each direction samples one pixel in so many.
constexpr Index kThinning = 256;
constexpr Index kSampledChannels = 4;
constexpr std::size_t kValuesForSpacing = 384;
/// A pixel counts as a repeat if it ends a run of so many that has come before.
constexpr Index kRepeatPixels = 6;
constexpr int kRepeatHashBits = 15;

/// Straight lines between the powers of two, and the same on every CPU.
double log2_from_bits(double value) { return static_cast<double>(load_sample<std::int64_t>(&value)) * 0x1p-52 - 1023; }

/// Histogram packing makes neighbours of the values in use. Where most of a sample's values come more than once, it
/// has seen nearly all, and their spacing is the median gap; elsewhere it is at most the smallest.
double spacing_of(std::vector<double> values) {
  std::sort(values.begin(), values.end());
  std::vector<double> gaps;
  std::size_t repeated = 0;
  for (std::size_t i = 1; i < values.size(); ++i) {
    if (values[i] > values[i - 1]) gaps.push_back(values[i] - values[i - 1]);
    repeated += values[i] == values[i - 1] && (i == 1 || values[i] != values[i - 2]);
  }
  if (gaps.empty()) return 1;
  const auto chosen = gaps.begin() + static_cast<Index>(2 * repeated > gaps.size() ? gaps.size() / 2 : 0);
  std::nth_element(gaps.begin(), chosen, gaps.end());
  return *chosen;
}

}  // namespace

LosslessEstimate::LosslessEstimate(const Stack& stack)
    : samples_(stack.axes().samples()),
      channels_(std::min(kSampledChannels, stack.axes().channels)),
      is_stack_(stack.axes().images > 1) {
  const Axes& axes = stack.axes();
  for (const bool down : {false, true}) {
    const Index side = down ? axes.rows : axes.cols;
    const Index other_side = down ? axes.cols : axes.rows;
    if (side < kRepeatPixels && (down ? side <= other_side : side < other_side)) continue;
    const Index length = std::min(kStretchPixels, side);
    const Index count = std::clamp<Index>(axes.pixels() / (kThinning * length), 1, kMaxStretches);
    for (Index i = 0; i < count; ++i) {
      const auto spread = [&](Index range, Index turn) { return range * std::int64_t{2 * turn + 1} / (2 * count); };
      const Index number = std::min(axes.images - 1, std::max<Index>(1, spread(axes.images, count - 1 - i)));
      const ImageView image = stack.image(number);
      const ImageView earlier = stack.image(std::max<Index>(0, number - 1));
      // Odd and even lines take turns, since doubled pixels make them differ.
      const Index line = std::min<Index>(other_side - 1, spread(other_side, i) / 2 * 2 + (i + 1) % 2);
      const Index start = spread(side - length + 1, (i + count / 2) % count);
      Stretch& stretch = stretches_[down].emplace_back();
      stretch.reserve(length * channels_);
      visit_sample_type(image.type, [&](auto zero) {
        const auto value = [&](const ImageView& of, Index along, Index across, Index channel) {
          along = std::max<Index>(along, 0);
          across = std::max<Index>(across, 0);
          return static_cast<double>(
              load_sample<decltype(zero)>(of.at(down ? along : across, down ? across : along, channel)));
        };
        for (Index at = start; at < start + length; ++at) {
          for (Index channel = 0; channel < channels_; ++channel) {
            stretch.push_back({value(image, at, line, channel), value(image, at - 1, line, channel),
                               value(image, at, line - 1, channel), value(image, at - 1, line - 1, channel),
                               value(earlier, at, line, channel)});
          }
        }
      });
    }
  }

  pass_over_missing();

  Index pixels = 0;
  for (const auto& stretches : stretches_) {
    for (const Stretch& stretch : stretches) pixels += static_cast<Index>(stretch.size()) / channels_;
  }
  const Index stride = ceil_div(pixels, kValuesForSpacing) * channels_;
  for (Index channel = 0; channel < channels_; ++channel) {
    std::vector<double> values;
    for (const auto& stretches : stretches_) {
      for (const Stretch& stretch : stretches) {
        for (std::size_t i = channel; i < stretch.size(); i += stride) values.push_back(stretch[i].value);
      }
    }
    spacings_.push_back(spacing_of(std::move(values)));
  }
}

// The coders spend little on NaN and on fills, whose residuals would be huge. Each takes a neighbour's value instead.
void LosslessEstimate::pass_over_missing() {
  const auto for_each_sample = [&](const auto& visit) {
    for (auto& stretches : stretches_) {
      for (Stretch& stretch : stretches) std::for_each(stretch.begin(), stretch.end(), visit);
    }
  };
  const auto range_within = [&](double low, double high) {
    std::pair<double, double> range(high, low);
    for_each_sample([&](const Sample& sample) {
      if (sample.value > low && sample.value < high) {
        range = {std::min(range.first, sample.value), std::max(range.second, sample.value)};
      }
    });
    return range;
  };
  // Sums of huge values must not overflow.
  double low = -0x1p1000;
  double high = 0x1p1000;
  const auto [least, most] = range_within(low, high);
  const auto [next_least, next_most] = range_within(least, most);
  if (const double rest = next_most - next_least; least < most && rest > 0) {
    if (next_least - least > 2 * rest) low = least;
    if (most - next_most > 2 * rest) high = most;
  }

  const auto is_there = [&](double value) { return value > low && value < high; };
  for_each_sample([&](Sample& sample) {
    if (!is_there(sample.value))
      sample.value = is_there(sample.before) ? sample.before : is_there(sample.beside) ? sample.beside : 0;
    for (double* other : {&sample.before, &sample.beside, &sample.corner, &sample.earlier}) {
      if (!is_there(*other)) *other = sample.value;
    }
  });
}

// A residual of r spacings costs about log2(1 + 3|r|) bits. Each channel takes the best of five predictors: the median
// edge detector, a plane, a mean, the median with the residual of the channel before, and the image before.
LosslessEstimate::Cost LosslessEstimate::cost_of(const std::vector<Stretch>& stretches, double step) const {
  if (stretches.empty()) return {};
  constexpr int kPredictors = 5;
  std::array<std::array<double, kPredictors>, kSampledChannels> bits{};
  const auto rounded = [step](double value) {
    const double count = step > 0 ? value / step : 0x1p51;
    return std::abs(count) < 0x1p51 ? (count + 0x1.8p52 - 0x1.8p52) * step : value;
  };
  std::array<double, kSampledChannels> units{};
  for (Index channel = 0; channel < channels_; ++channel) units[channel] = std::max(step, spacings_[channel]);
  double count = 0;
  double changes = 1;
  double repeats = 0;
  for (const Stretch& stretch : stretches) {
    std::bitset<1 << kRepeatHashBits> seen;
    std::uint64_t hash = 0;
    for (auto pixel = stretch.begin(); pixel != stretch.end(); pixel += channels_) {
      count += static_cast<double>(channels_);
      // Each shift drops the oldest pixel's last bits.
      hash <<= ceil_div(64, kRepeatPixels);
      for (Index channel = 0; channel < channels_; ++channel) {
        const double value = rounded(pixel[channel].value);
        const auto word = load_sample<std::uint64_t>(&value);
        hash += ((word ^ word >> 32) + channel) * 0x9E3779B97F4A7C15U >> 7;
      }
      const std::size_t slot = hash * 0x9E3779B97F4A7C15U >> (64 - kRepeatHashBits);
      const bool changed = rounded(pixel->value) != rounded(pixel->before);
      changes += changed;
      repeats += changed && seen[slot];
      if (seen[slot]) continue;
      seen.set(slot);

      double last_residual = 0;
      for (Index channel = 0; channel < channels_; ++channel) {
        const Sample& sample = pixel[channel];
        const double value = rounded(sample.value);
        const double before = rounded(sample.before);
        const double beside = rounded(sample.beside);
        const double plane = before + beside - rounded(sample.corner);
        const double residual = value - std::clamp(plane, std::min(before, beside), std::max(before, beside));
        const double residuals[kPredictors] = {residual, value - plane, value - (before + beside) / 2,
                                               residual - last_residual,
                                               is_stack_ ? value - rounded(sample.earlier) : residual};
        for (int i = 0; i < kPredictors; ++i) {
          bits[channel][i] += std::min(64.0, log2_from_bits(1 + 3 * (std::abs(residuals[i]) / units[channel])));
        }
        last_residual = residual;
      }
    }
  }
  double total = 0;
  for (const auto& of_channel : bits) total += *std::min_element(of_channel.begin(), of_channel.end());
  return {total / count, 1 - repeats / changes};
}

double LosslessEstimate::bytes(double step) const {
  const Cost across = cost_of(stretches_[0], step);
  const Cost down = cost_of(stretches_[1], step);
  // A row that repeats another costs nothing, and neither does such a column.
  const double bits = std::min(across.bits_per_sample * down.new_share, down.bits_per_sample * across.new_share);
  return bits * static_cast<double>(samples_) / 8;
}

}  // namespace ondelet::api
