#include "restore/upscale/band_filters.hpp"

#include <cmath>

#include "base/check.hpp"
#include "restore/upscale/linear.hpp"

namespace ondelet::restore {
namespace {

using transform::Orientation;

constexpr Index kMargin = 3;
constexpr Index kNodesPerTask = 64;

/// A stencil that is high-pass along the axes where the band is.
Stencil detail_stencil(InitialEstimate initial, Orientation band) {
  std::vector<double> low = {0, 1, 0};
  std::vector<double> high = {0, -1, 1};
  if (initial == InitialEstimate::wavelet) {
    low = low_pass(SamplingModel::cdf97).taps;
    high = high_pass(SamplingModel::cdf97).taps;
    high.insert(high.begin(), 0);
    high.push_back(0);
  }
  return Stencil::separable(band == transform::kHL ? low : high, band == transform::kLH ? low : high);
}

Samples initial_estimate(const HintOptions& options, Orientation band, SamplesView small, const TaskContext& context) {
  if (options.initial != InitialEstimate::bicubic) {
    return convolve(detail_stencil(options.initial, band), options.model, small, context);
  }
  return std::move(
      split(options.model, interpolate(bicubic(options.model), options.model, small, context), context)[band]);
}

/// Along the high-pass direction, from the middle outwards; for the diagonal band, along both axes.
std::vector<Offset> tap_offsets(Orientation band, int taps) {
  std::vector<Offset> offsets = {{0, 0}, {0, 1}, {1, 0}, {1, 1}, {0, -1}, {-1, 0}, {-1, -1}};
  offsets.resize(taps);
  for (int k = 0; k < taps && band != transform::kHH; ++k) {
    offsets[k] = (band == transform::kHL ? Offset{0, -1} : Offset{-1, 0}) * unzigzag(k);
  }
  return offsets;
}

/// Turns the products G of the inputs into U, with G = Uᵀ U, and a further column r into U⁻ᵀ r.
Matrix factored(Matrix sums) {
  const Index size = sums.rows();
  // Inputs that are nearly combinations of the others get next to no weight.
  sums.add_to_diagonal(1e-9 * sums.trace() + 1e-24);
  for (Index k = 0; k < size; ++k) {
    const double root = std::sqrt(sums(k, k));
    for (Index j = k; j < sums.cols(); ++j) sums(k, j) /= root;
    for (Index i = k + 1; i < size; ++i) {
      for (Index j = i; j < sums.cols(); ++j) sums(i, j) -= sums(k, i) * sums(k, j);
    }
  }
  return sums;
}

}  // namespace

std::optional<int> height_of(const HintOptions& options) {
  if (!options.size) return std::nullopt;
  for (int height = 0; height < 3; ++height) {
    if (size_at(options.method, height) == *options.size) return height;
  }
  throw ArgumentError(text("size=", *options.size, ": must be ", size_at(options.method, 0), ", ",
                           size_at(options.method, 1), " or ", size_at(options.method, 2), " for this method"));
}

BandFilters::BandFilters(const HintOptions& options, Orientation band, const std::vector<Samples>& small,
                         std::vector<Samples*> bases, const TaskContext& context)
    : bases_(std::move(bases)),
      area_{0, 0, small[0].rows(), small[0].cols()},
      weighs_base_(options.quantize),
      offsets_(tap_offsets(band, options.taps)) {
  for (const Samples& channel : small) {
    estimates_.push_back(extended(initial_estimate(options, band, channel, context.silent()), area_.grown(kMargin),
                                  SamplingModel::cdf97, fold_large));
  }
  const bool blocks = options.method == HintMethod::block;
  const Index extent = blocks ? std::max(area_.rows, area_.cols) : area_.rows * area_.cols;
  FilterNode root{0, area_.rows * area_.cols};
  while (size_at(options.method, root.height) < extent) ++root.height;
  nodes_.push_back(root);
  order_.reserve(root.end);
  if (blocks) {
    const Index side = size_at(options.method, root.height);
    grow_blocks(0, {0, 0, side, side});
  } else {
    sort_by_magnitude();
    grow_windows(0);
  }
}

void BandFilters::grow_blocks(int node, const Rect& block) {
  nodes_[node].begin = static_cast<Index>(order_.size());
  if (nodes_[node].height == 0) {
    const Rect inside = block.intersected(area_);
    for (Index y = inside.top; y < inside.bottom(); ++y) {
      for (Index x = inside.left; x < inside.right(); ++x) {
        order_.push_back({static_cast<std::int32_t>(y), static_cast<std::int32_t>(x)});
      }
    }
  } else {
    const Index half = block.rows / 2;
    std::vector<Rect> quarters;
    for (Index i = 0; i < 4; ++i) {
      const Rect quarter{block.top + i / 2 * half, block.left + i % 2 * half, half, half};
      if (!quarter.intersected(area_).empty()) quarters.push_back(quarter);
    }
    int child = nodes_[node].first_child = static_cast<int>(nodes_.size());
    nodes_[node].children = static_cast<int>(quarters.size());
    nodes_.resize(nodes_.size() + quarters.size(), FilterNode{0, 0, nodes_[node].height - 1});
    for (const Rect& quarter : quarters) grow_blocks(child++, quarter);
  }
  nodes_[node].end = static_cast<Index>(order_.size());
}

void BandFilters::grow_windows(int node) {
  const FilterNode parent = nodes_[node];
  if (parent.height == 0) return;
  const Index length = size_at(HintMethod::context, parent.height - 1);
  const int first = nodes_[node].first_child = static_cast<int>(nodes_.size());
  for (Index begin = parent.begin; begin < parent.end; begin += length, ++nodes_[node].children) {
    nodes_.push_back({begin, std::min(begin + length, parent.end), parent.height - 1});
  }
  for (int i = 0; i < nodes_[node].children; ++i) grow_windows(first + i);
}

void BandFilters::sort_by_magnitude() {
  Samples magnitudes(area_.rows, area_.cols, 0);
  for (std::int32_t y = 0; y < area_.rows; ++y) {
    for (std::int32_t x = 0; x < area_.cols; ++x) {
      for (const Samples& estimate : estimates_) magnitudes(y, x) += std::abs(estimate(y + kMargin, x + kMargin));
      order_.push_back({y, x});
    }
  }
  std::stable_sort(order_.begin(), order_.end(),
                   [&](Place a, Place b) { return magnitudes(a.y, a.x) > magnitudes(b.y, b.x); });
}

Filter BandFilters::inputs_at(std::size_t channel, Place place) const {
  Filter values{};
  auto* next = values.begin();
  if (weighs_base_) *next++ = (*bases_[channel])(place.y, place.x);
  for (const auto& [down, across] : offsets_) {
    *next++ = estimates_[channel](place.y + kMargin + down, place.x + kMargin + across);
  }
  return values;
}

Matrix BandFilters::sums(const FilterNode& node, const std::vector<const Samples*>& truths) const {
  std::array<Filter, kMaxInputs + 1> products{};
  for (std::size_t c = 0; c < bases_.size(); ++c) {
    for (Index i = node.begin; i < node.end; ++i) {
      const Place place = order_[i];
      const Filter values = inputs_at(c, place);
      const double error = truths.empty() ? 0 : (*truths[c])(place.y, place.x) - (*bases_[c])(place.y, place.x);
      for (int a = 0; a <= kMaxInputs; ++a) {
        for (int b = 0; b < kMaxInputs; ++b) products[a][b] += (a < kMaxInputs ? values[a] : error) * values[b];
      }
    }
  }
  Matrix result(inputs(), inputs() + 1);
  for (int a = 0; a < inputs(); ++a) {
    std::copy_n(products[a].begin(), inputs(), &result(a, 0));
    result(a, inputs()) = products[kMaxInputs][a];
  }
  return result;
}

std::vector<Filter> BandFilters::fit(const std::vector<const Samples*>& truths, const TaskContext& context) const {
  const auto count = static_cast<Index>(nodes_.size());
  std::vector<Matrix> totals(count);
  context.silent().parallel_ranges(count, kNodesPerTask, [&](Index begin, Index end) {
    for (Index n = begin; n < end; ++n) {
      if (nodes_[n].height == 0) totals[n] = sums(nodes_[n], truths);
    }
  });
  std::vector<Filter> filters(count);
  for (Index n = count - 1; n >= 0; --n) {
    for (int i = 0; i < nodes_[n].children; ++i) totals[n] += totals[nodes_[n].first_child + i];
    const Matrix upper = factored(totals[n]);
    for (int k = 0; k < inputs(); ++k) filters[n][k] = upper(k, inputs());
  }
  return filters;
}

void BandFilters::apply(const std::vector<NodeFilter>& filters, const TaskContext& context) {
  context.silent().parallel_ranges(static_cast<Index>(filters.size()), kNodesPerTask, [&](Index begin, Index end) {
    for (Index f = begin; f < end; ++f) {
      const FilterNode& node = nodes_[filters[f].node];
      const Matrix upper = factored(sums(node, {}));
      Filter taps = filters[f].filter;
      for (int k = inputs() - 1; k >= 0; --k) {
        for (int j = k + 1; j < inputs(); ++j) taps[k] -= upper(k, j) * taps[j];
        taps[k] /= upper(k, k);
      }
      for (std::size_t c = 0; c < bases_.size(); ++c) {
        for (Index i = node.begin; i < node.end; ++i) {
          const Filter values = inputs_at(c, order_[i]);
          double& base = (*bases_[c])(order_[i].y, order_[i].x);
          for (int k = 0; k < inputs(); ++k) base += taps[k] * values[k];
        }
      }
    }
  });
}

}  // namespace ondelet::restore
