#include "methods/coding/coefficient_trees.hpp"

#include <algorithm>
#include <cmath>
#include <map>
#include <numeric>
#include <string>
#include <utility>

#include "base/stack.hpp"
#include "methods/coding/arrays.hpp"

namespace ondelet::coding {
namespace {

using methods::BandKind;

/// Bands by their name and level; a transform with segments has several of each. Low bands have the key `kLowBands`.
using BandKey = std::pair<std::string, int>;
using BandGroups = std::map<BandKey, std::vector<std::size_t>>;
const BandKey kLowBands{"", 0};

BandGroups grouped(const std::vector<Band>& bands) {
  BandGroups groups;
  for (std::size_t i = 0; i < bands.size(); ++i) {
    groups[bands[i].low ? kLowBands : BandKey{bands[i].name, bands[i].level}].push_back(i);
  }
  return groups;
}

/// Null for bands that hold roots.
const std::vector<std::size_t>* parent_group(const BandGroups& groups, const BandKey& key) {
  if (key == kLowBands) return nullptr;
  const auto& [name, level] = key;
  // A packet's name lists its splits, and the same packet of the next octave begins with one more low-pass split.
  const std::string packet = std::string(std::min(name.find('/'), name.size()), 'L') + "/" + name;
  for (const BandKey& parent : {BandKey{name, level + 1}, BandKey{packet, level + 1}, kLowBands}) {
    if (const auto found = groups.find(parent); found != groups.end()) return &found->second;
  }
  return nullptr;
}

BandKind kind_of(const Band& band) {
  BandKind kind{};
  kind.octave = band.low ? 3 : std::clamp(band.level - 1, 0, 3);
  const std::string last_split = band.name.substr(band.name.rfind('/') + 1);
  const std::size_t high = last_split.find('H');
  kind.orientation = high == std::string::npos ? 0 : high > 0 ? 2 : last_split.rfind('H') > 0 ? 3 : 1;
  return kind;
}

/// Replaces each -1 by the nearest other label in city-block distance, by a breadth-first search from all of them.
void spread_labels(std::vector<Index>& labels, Index cols) {
  const auto count = static_cast<Index>(labels.size());
  std::vector<Index> queue;
  for (Index pixel = 0; pixel < count; ++pixel) {
    if (labels[pixel] >= 0) queue.push_back(pixel);
  }
  for (std::size_t i = 0; i < queue.size(); ++i) {
    const Index pixel = queue[i];
    const Index x = pixel % cols;
    for (const Index next : {x + 1 < cols ? pixel + 1 : -1, pixel + cols, x > 0 ? pixel - 1 : -1, pixel - cols}) {
      if (next < 0 || next >= count || labels[next] >= 0) continue;
      labels[next] = labels[pixel];
      queue.push_back(next);
    }
  }
}

}  // namespace

template <class View>
View CoefficientTrees::arranged(View band) const {
  const std::vector<Index> shape = band.shape;
  const std::vector<Index> strides = checked_strides("c", {band.data, band.type, band.shape, band.strides});
  std::vector<int> order = axis_order_;
  if (shape.size() != order.size()) {
    // A band on a skewed lattice has one axis for the image's two. It is last, but for the parts of complex values.
    order.resize(shape.size());
    std::iota(order.begin(), order.end(), 0);
    if (is_complex_) std::swap(order[order.size() - 2], order.back());
  }
  band.strides.resize(strides.size());
  for (std::size_t i = 0; i < shape.size(); ++i) {
    band.shape[i] = shape[order[i]];
    band.strides[i] = strides[order[i]];
  }
  return band;
}

CoefficientTrees::CoefficientTrees(const Coefficients& coefficients) : axis_order_(coefficients.shape().size()) {
  const std::vector<Band>& bands = coefficients.bands();
  const std::vector<Index>& whole = coefficients.shape();
  std::vector<bool> transformed(whole.size());
  Index values = 0;
  for (std::size_t band = 0; band < bands.size(); ++band) {
    const std::vector<Index> shape = coefficients.data(band).shape;
    values += count_of(shape);
    for (std::size_t axis = 0; axis < whole.size() && shape.size() == whole.size(); ++axis) {
      if (shape[axis] != whole[axis]) transformed[axis] = true;
    }
  }
  is_complex_ = values != coefficients.size();
  std::iota(axis_order_.begin(), axis_order_.end(), 0);
  std::stable_partition(axis_order_.begin(), axis_order_.end(), [&](int axis) { return !transformed[axis]; });
  for (std::size_t band = 0; band < bands.size(); ++band) {
    shapes_.push_back(arranged(coefficients.data(band)).shape);
    starts_.push_back(starts_.back() + count_of(shapes_.back()));
  }
  places_ = lay_out();

  std::vector<BandKind> kinds;
  for (std::size_t band = 0; band < bands.size(); ++band) kinds.resize(starts_[band + 1], kind_of(bands[band]));
  const auto is_skewed = [&](const std::vector<Index>& shape) { return shape.size() != whole.size(); };
  const std::size_t segments = coefficients.choices().segments.size();
  const bool on_lattices = segments > 1 || std::any_of(shapes_.begin(), shapes_.end(), is_skewed) ||
                           (segments == 1 && values == count_of(whole));
  forest_ =
      forest_of_parents(on_lattices ? lattice_parents(coefficients) : separable_parents(coefficients), places_, kinds);
}

/// Each band is a box in which its planes lie one below the other, a row apart.
std::vector<std::int32_t> CoefficientTrees::lay_out() {
  std::vector<Rect> boxes;
  for (const std::vector<Index>& shape : shapes_) {
    const Axes axes(shape, std::nullopt);
    boxes.push_back({0, 0, axes.images * (axes.rows + 1) - 1, axes.cols});
  }
  layout_ = methods::pack_boxes(boxes);
  std::vector<std::int32_t> places(starts_.back());
  for (std::size_t band = 0; band < shapes_.size(); ++band) {
    const Axes axes(shapes_[band], std::nullopt);
    for (Index line = 0; line < axes.images * axes.rows; ++line) {
      const Index first = layout_.place(0, boxes[band].top + line + line / axes.rows, boxes[band].left);
      const auto row = places.begin() + starts_[band] + line * axes.cols;
      std::iota(row, row + axes.cols, static_cast<std::int32_t>(first));
    }
  }
  return places;
}

std::vector<Index> CoefficientTrees::separable_parents(const Coefficients& coefficients) const {
  const std::vector<Band>& bands = coefficients.bands();
  const BandGroups groups = grouped(bands);
  std::vector<Index> parents(starts_.back(), -1);
  for (const auto& [key, group] : groups) {
    const std::vector<std::size_t>* above = parent_group(groups, key);
    for (std::size_t i = 0; above && i < group.size(); ++i) {
      const std::size_t band = group[i];
      const std::size_t parent = above->front();
      const double scale = std::ldexp(1.0, bands[band].level - bands[parent].level);
      // The parents' offsets over the first axes, extended by one axis at a time.
      std::vector<Index> offsets{0};
      for (std::size_t axis = 0; axis < shapes_[band].size(); ++axis) {
        const Index size = shapes_[band][axis];
        const Index parent_size = shapes_[parent][axis];
        std::vector<Index> longer;
        longer.reserve(offsets.size() * size);
        for (const Index offset : offsets) {
          for (Index at = 0; at < size; ++at) {
            const double scaled = std::min(static_cast<double>(at) * scale, static_cast<double>(parent_size - 1));
            longer.push_back(offset * parent_size + (size == parent_size ? at : static_cast<Index>(scaled)));
          }
        }
        offsets = std::move(longer);
      }
      for (std::size_t k = 0; k < offsets.size(); ++k) parents[starts_[band] + k] = starts_[parent] + offsets[k];
    }
  }
  return parents;
}

std::vector<Index> CoefficientTrees::lattice_parents(const Coefficients& coefficients) const {
  Rect image;
  for (const Segment& segment : coefficients.choices().segments) {
    image = {0, 0, std::max(image.rows, segment.area.bottom()), std::max(image.cols, segment.area.right())};
  }
  const Index planes = count_of(coefficients.shape()) / std::max<Index>(1, image.rows * image.cols);
  const BandGroups groups = grouped(coefficients.bands());
  std::vector<Index> parents(starts_.back(), -1);
  for (const auto& [key, group] : groups) {
    const std::vector<std::size_t>* above = parent_group(groups, key);
    if (!above) continue;
    // For each candidate, its number in the first plane and the distance to the next plane's.
    std::vector<std::pair<Index, Index>> candidates;
    std::vector<Index> nearest(image.rows * image.cols, -1);
    for (const std::size_t parent : *above) {
      const std::vector<Index> pixels = coefficients.positions(parent);
      for (std::size_t k = 0; k < pixels.size(); ++k) {
        nearest[pixels[k]] = static_cast<Index>(candidates.size());
        candidates.emplace_back(starts_[parent] + k, pixels.size());
      }
    }
    spread_labels(nearest, image.cols);
    for (const std::size_t band : group) {
      const std::vector<Index> pixels = coefficients.positions(band);
      for (std::size_t k = 0; k < pixels.size(); ++k) {
        const auto [first, stride] = candidates[nearest[pixels[k]]];
        for (Index plane = 0; plane < planes; ++plane) {
          parents[starts_[band] + plane * pixels.size() + k] = first + plane * stride;
        }
      }
    }
  }
  return parents;
}

std::vector<float> CoefficientTrees::gather(const Coefficients& coefficients, int exponent) const {
  std::vector<float> placed(layout_.size());
  for (std::size_t band = 0; band < shapes_.size(); ++band) {
    const double scale = std::ldexp(coefficients.bands()[band].norm, -exponent);
    read_runs("c", arranged(coefficients.data(band)), [&](Index first, const double* values, Index count) {
      for (Index i = 0; i < count; ++i) placed[places_[starts_[band] + first + i]] = values[i] * scale;
    });
  }
  return placed;
}

void CoefficientTrees::scatter(const std::vector<float>& placed, int exponent, Coefficients& coefficients) const {
  for (std::size_t band = 0; band < shapes_.size(); ++band) {
    const double scale = std::ldexp(1 / coefficients.bands()[band].norm, exponent);
    write_runs("c", arranged(coefficients.data(band)), [&](Index first, double* values, Index count) {
      for (Index i = 0; i < count; ++i) values[i] = placed[places_[starts_[band] + first + i]] * scale;
    });
  }
}

}  // namespace ondelet::coding
