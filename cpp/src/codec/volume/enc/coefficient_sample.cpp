#include "codec/volume/enc/coefficient_sample.hpp"

#include <algorithm>
#include <numeric>

#include "base/samples.hpp"
#include "base/share_threads.hpp"

namespace ondelet::codec::volume {
namespace {

constexpr Index kSumLanes = 8;

/// Some places in one row of a level's bands.
struct SampledRow {
  int level;
  Index y;
  Index count;
  /// From 0 to 1: where the first place lies within its share of the row.
  double phase;
  /// The rows that it stands for.
  float rows;
};

/// A level has a quarter of the coefficients of the one before, but they are busier, and get half as many places.
std::vector<SampledRow> sampled_rows(const Layout& layout, Index places) {
  constexpr Index kMaxRows = 64;
  constexpr double kGoldenRatio = 0.6180339887498949;
  std::vector<SampledRow> sampled;
  for (int level = 0; level < layout.levels(); ++level) {
    const Rect low = layout.plane(level + 1);
    const Index in_band = std::max<Index>(4, (places / kDetails) >> (level + 1));
    const Index rows = std::min({low.rows, in_band, std::max(kMaxRows, in_band / low.cols)});
    for (Index i = 0; i < rows; ++i) {
      const double turns = kGoldenRatio * static_cast<double>(i + 1);
      sampled.push_back({level, low.rows * (2 * i + 1) / (2 * rows), std::min(low.cols, in_band / rows),
                         turns - std::floor(turns), static_cast<float>(low.rows) / static_cast<float>(rows)});
    }
  }
  return sampled;
}

/// Calls `visit(coefficient, weight)` for the same places in any pyramid of one size.
template <class Visit>
void for_each_place(const Pyramid& pyramid, const std::vector<SampledRow>& sampled, const Visit& visit) {
  const Layout& layout = pyramid.quantization().layout;
  for (const SampledRow& row : sampled) {
    const Pyramid::Details details = pyramid.details(row.level, {row.y, 0, 1, layout.plane(row.level + 1).cols});
    for (const auto band : {transform::kHL, transform::kLH, transform::kHH}) {
      const PlaneView<float>& values = details.bands[0][band];
      const Index count = std::min(row.count, values.size());
      if (count == 0) continue;
      const double apart = static_cast<double>(values.cols) / static_cast<double>(count);
      const float gain = band_gain(pyramid, row.level, band);
      for (Index i = 0; i < count; ++i) {
        visit(gain * values(0, static_cast<Index>((static_cast<double>(i) + row.phase) * apart)),
              row.rows * static_cast<float>(apart));
      }
    }
  }
  const PlaneView<float>& top = pyramid.coarsest().band(0, transform::kLL);
  const float gain = band_gain(pyramid, layout.levels() - 1, transform::kLL);
  for (Index i = 0; i < top.size(); ++i) visit(gain * top(i / top.cols, i % top.cols), 1.0F);
}

/// The sum of `term(square)` over a plane's places, in an order that vectorises and is the same on every CPU.
template <class Term>
double weighted_sum(const float* plane, const std::vector<float>& weights, double step, const Term& term) {
  const auto per_step = static_cast<float>(1 / step);
  float sums[kSumLanes] = {};
  for (std::size_t i = 0; i < weights.size(); i += kSumLanes) {
#pragma GCC unroll 1
    for (Index lane = 0; lane < kSumLanes; ++lane) {
      const float size = plane[i + lane] * per_step;
      sums[lane] += weights[i + lane] * term(size * size);
    }
  }
  return std::accumulate(sums, sums + kSumLanes, 0.0);
}

}  // namespace

CoefficientSample::CoefficientSample(const container::StreamFormat& format, const std::vector<float*>& planes,
                                     Effort effort, const TaskContext& context)
    : images_(format.images), channels_(format.channels), model_(sheet_model_for(effort)) {
  constexpr Index kPlacesInAll = Index{1} << 16;
  const auto count = static_cast<Index>(planes.size());
  const Index pixels = format.rows * format.cols;
  const Index places = std::max<Index>(256, std::min(pixels / 8, kPlacesInAll / count));
  const std::vector<SampledRow> sampled = sampled_rows(Layout(format.rows, format.cols), places);
  std::vector<std::vector<float>> found(count);
  share_threads(count, context, [&](Index i, const TaskContext& inner) {
    for_each_place(*analyze_plane(sheet_format(format, 1), planes[i], inner)[0], sampled,
                   [&](float value, float weight) {
                     found[i].push_back(value);
                     if (i == 0) weights_.push_back(weight);
                   });
  });
  weights_.resize(round_up(static_cast<Index>(weights_.size()), kSumLanes));
  values_.resize(count * weights_.size());
  for (Index i = 0; i < count; ++i) std::copy(found[i].begin(), found[i].end(), &values_[i * weights_.size()]);
}

std::vector<float*> CoefficientSample::planes_in(std::vector<float>& values) const {
  std::vector<float*> planes;
  for (std::size_t at = 0; at < values.size(); at += weights_.size()) planes.push_back(&values[at]);
  return planes;
}

// log2(1 + c² / k) / 2 is the rate of a Gaussian of that size, and for a small one the worth in bits of losing it. The
// logarithm is taken from the float's own bits, in straight lines between the powers of two.
double CoefficientSample::bits_of(const float* plane, double step) const {
  constexpr std::int32_t kBitsOfOne = 127 << 23;
  const float gain = 1 / (4 * model_.noise);
  return 0x1p-24 * weighted_sum(plane, weights_, step, [gain](float square) {
           const float ratio = 1 + gain * square;
           return static_cast<float>(load_sample<std::int32_t>(&ratio) - kBitsOfOne);
         });
}

double CoefficientSample::bits(Index image, double step) const {
  double sum = 0;
  for (Index channel = 0; channel < channels_; ++channel) {
    sum += bits_of(&values_[(image * channels_ + channel) * weights_.size()], step);
  }
  return sum;
}

double CoefficientSample::squared_error(Index image, double step) const {
  double sum = 0;
  for (Index channel = 0; channel < channels_; ++channel) {
    // The threshold is soft, so that the error has no jumps for a search to fall into.
    sum += weighted_sum(&values_[(image * channels_ + channel) * weights_.size()], weights_, step,
                        [model = model_](float square) {
                          const float ratio = square / model.threshold;
                          return model.noise + (square - model.noise) / (1 + ratio * ratio * ratio);
                        });
  }
  return sum * step * step;
}

// For each number of levels, each band takes the DCT if that leaves it fewer bits.
AxisTransform CoefficientSample::best_transform(Index length, Index stride, const std::vector<Index>& firsts,
                                                double step) {
  constexpr int kMostLevels = 5;
  // Planes that stay as they are can be decoded alone, and suit the networks better than the sample shows.
  constexpr double kMinGain = 0.01;
  const std::vector<float*> planes = planes_in(values_);
  std::vector<float> trial(length * weights_.size());
  const std::vector<float*> mixed = planes_in(trial);
  const auto bits_by_band = [&](const AxisTransform& axis) {
    const Matrix analysis = axis.analysis(length);
    std::vector<double> bits(axis.levels + 1);
    for (const Index first : firsts) {
      mix_planes(analysis, line_of(planes, first, length, stride), mixed, static_cast<Index>(weights_.size()), {});
      for (int band = 0; band <= axis.levels; ++band) {
        for (Index i = axis.band_start(band, length); i < axis.band_start(band + 1, length); ++i) {
          bits[band] += bits_of(mixed[i], step);
        }
      }
    }
    return bits;
  };
  AxisTransform best;
  double fewest = 0;
  for (int levels = 0; levels <= kMostLevels && halved(length, levels) > 1; ++levels) {
    const std::vector<double> plain = bits_by_band({levels, 0});
    const std::vector<double> turned = bits_by_band({levels, (2U << levels) - 1});
    if (levels == 0) fewest = (1 - kMinGain) * plain[0];
    AxisTransform axis{levels, 0};
    double bits = 0;
    for (int band = 0; band <= levels; ++band) {
      if (turned[band] < plain[band]) axis.cosines |= 1U << band;
      bits += std::min(plain[band], turned[band]);
    }
    if (bits < fewest) best = axis;
    fewest = std::min(fewest, bits);
  }
  return best;
}

AxisTransform CoefficientSample::transform_channels(double step) {
  if (channels_ == 1) return {};
  const Index length = std::min(channels_, kLongestTransform);
  std::vector<Index> firsts(images_);
  for (Index image = 0; image < images_; ++image) firsts[image] = image * channels_ + (channels_ - length) / 2;
  const AxisTransform best = best_transform(length, 1, firsts, step);
  mix_channels(best, true, planes_in(values_), channels_, static_cast<Index>(weights_.size()), {});
  return best;
}

AxisTransform CoefficientSample::transform_stack(double step) {
  if (images_ == 1) return {};
  std::vector<Index> firsts(channels_);
  std::iota(firsts.begin(), firsts.end(), 0);
  const AxisTransform best = best_transform(images_, channels_, firsts, step);
  const Matrix analysis = best.analysis(images_);
  const std::vector<float*> planes = planes_in(values_);
  for (const Index first : firsts) {
    const std::vector<float*> line = line_of(planes, first, images_, channels_);
    mix_planes(analysis, line, line, static_cast<Index>(weights_.size()), {});
  }
  return best;
}

}  // namespace ondelet::codec::volume
