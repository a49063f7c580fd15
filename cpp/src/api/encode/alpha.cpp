#include "api/encode/alpha.hpp"

#include <algorithm>
#include <array>
#include <cstring>
#include <map>
#include <vector>

#include "base/float_mode.hpp"
#include "base/rows.hpp"
#include "ondelet/plane.hpp"

namespace ondelet::api {
namespace {

using Levels = std::vector<std::int32_t>;
using Pixel = std::array<std::int32_t, 3>;

/// One channel at one scale. A weight of zero marks a value that is free.
struct WeightedPlane {
  WeightedPlane(Index rows, Index cols) : values(rows, cols), weights(rows, cols) {}

  Plane<float> values;
  Plane<float> weights;
};

WeightedPlane weighted_half(const WeightedPlane& fine) {
  const Index rows = fine.values.rows();
  const Index cols = fine.values.cols();
  WeightedPlane coarse((rows + 1) / 2, (cols + 1) / 2);
  for (Index y = 0; y < rows; y += 2) {
    for (Index x = 0; x < cols; x += 2) {
      float sum = 0;
      float weight = 0;
      for (const Index v : {y, std::min(y + 1, rows - 1)}) {
        for (const Index u : {x, std::min(x + 1, cols - 1)}) {
          sum += fine.weights(v, u) * fine.values(v, u);
          weight += fine.weights(v, u);
        }
      }
      coarse.values(y / 2, x / 2) = weight > 0 ? sum / weight : 0;
      coarse.weights(y / 2, x / 2) = weight;
    }
  }
  return coarse;
}

// Laplace's equation for the free values, by a cascade: solve it at half the size, start from that, and relax.
void fill_free_values(WeightedPlane& plane, const TaskContext& context) {
  constexpr int kSweeps = 6;
  Plane<float>& values = plane.values;
  const Index rows = values.rows();
  const Index cols = values.cols();
  if (rows * cols == 1) return;
  WeightedPlane coarse = weighted_half(plane);
  fill_free_values(coarse, context);
  for (Index y = 0; y < rows; ++y) {
    for (Index x = 0; x < cols; ++x) {
      if (plane.weights(y, x) == 0) values(y, x) = coarse.values(y / 2, x / 2);
    }
  }
  // Each half of a sweep takes the squares of one colour of a chessboard, which do not depend on each other.
  for (int half = 0; half < 2 * kSweeps; ++half) {
    context.checkpoint();
    for (Index y = 0; y < rows; ++y) {
      const float* const above = values.row(std::max<Index>(y - 1, 0));
      const float* const below = values.row(std::min(y + 1, rows - 1));
      const float* const weights = plane.weights.row(y);
      float* const row = values.row(y);
      for (Index x = (y + half) % 2; x < cols; x += 2) {
        if (weights[x] != 0) continue;
        row[x] = (above[x] + below[x] + row[std::max<Index>(x - 1, 0)] + row[std::min(x + 1, cols - 1)]) / 4;
      }
    }
  }
}

/// The most common colour, weighted by alpha, of the visible pixels beside hidden ones.
Pixel outline_color(const ImageView& colors, const ImageView& alpha, int threshold) {
  std::map<Pixel, std::int64_t> weights = {{Pixel{}, 0}};
  Levels levels(alpha.cols);
  for (Index y = 0; y < alpha.rows; ++y) {
    read_row(alpha, y, 0, levels.data());
    for (Index x = 1; x < alpha.cols; ++x) {
      if ((levels[x - 1] > threshold) == (levels[x] > threshold)) continue;
      const Index visible = levels[x] > threshold ? x : x - 1;
      Pixel color{};
      for (Index channel = 0; channel < colors.channels; ++channel) {
        read_row(colors.crop({y, visible, 1, 1}), 0, channel, &color[channel]);
      }
      weights[color] += levels[visible];
    }
  }
  const auto is_lighter = [](const auto& a, const auto& b) { return a.second < b.second; };
  return std::max_element(weights.begin(), weights.end(), is_lighter)->first;
}

}  // namespace

void round_alpha(const MutableImageView& alpha, int error, int opaque) {
  const int step = 2 * error + 1;
  Levels row(alpha.cols);
  for (Index y = 0; y < alpha.rows; ++y) {
    read_row(alpha.read_only(), y, 0, row.data());
    for (std::int32_t& level : row) {
      if (level <= error || level >= opaque - error) {
        level = 2 * level < opaque ? 0 : opaque;
      } else {
        level = std::min((level + error) / step * step, opaque - error - 1);
      }
    }
    write_row(row.data(), alpha, y, 0);
  }
}

Index count_hidden(const ImageView& alpha, int threshold) {
  Index count = 0;
  Levels row(alpha.cols);
  for (Index y = 0; y < alpha.rows; ++y) {
    read_row(alpha, y, 0, row.data());
    count += std::count_if(row.begin(), row.end(), [threshold](std::int32_t level) { return level <= threshold; });
  }
  return count;
}

void restore_hidden(const ImageView& originals, const MutableImageView& colors, const ImageView& alpha, int threshold) {
  Levels levels(alpha.cols);
  for (Index y = 0; y < alpha.rows; ++y) {
    read_row(alpha, y, 0, levels.data());
    for (Index x = 0; x < alpha.cols; ++x) {
      for (Index channel = 0; levels[x] <= threshold && channel < colors.channels; ++channel) {
        std::memcpy(colors.at(y, x, channel), originals.at(y, x, channel), size_of(colors.type));
      }
    }
  }
}

bool shows_drawing(const ImageView& colors, const ImageView& alpha, int threshold) {
  constexpr Index kProbedRows = 64;
  Index visible = 0;
  Index repeats = 0;
  Levels levels(alpha.cols);
  for (Index y = 1; y < alpha.rows; y += 1 + alpha.rows / kProbedRows) {
    read_row(alpha, y, 0, levels.data());
    for (Index x = 0; x < alpha.cols; ++x) {
      if (levels[x] <= threshold) continue;
      bool is_same = true;
      for (Index channel = 0; channel < colors.channels; ++channel) {
        is_same =
            is_same && std::memcmp(colors.at(y, x, channel), colors.at(y - 1, x, channel), size_of(colors.type)) == 0;
      }
      ++visible;
      repeats += is_same ? 1 : 0;
    }
  }
  return 5 * repeats > 2 * visible;
}

void flatten_hidden(const MutableImageView& colors, const ImageView& alpha, int threshold) {
  const Pixel fill = outline_color(colors.read_only(), alpha, threshold);
  Levels levels(alpha.cols);
  Levels row(alpha.cols);
  for (Index y = 0; y < alpha.rows; ++y) {
    read_row(alpha, y, 0, levels.data());
    for (Index channel = 0; channel < colors.channels; ++channel) {
      read_row(colors.read_only(), y, channel, row.data());
      for (Index x = 0; x < alpha.cols; ++x) row[x] = levels[x] > threshold ? row[x] : fill[channel];
      write_row(row.data(), colors, y, channel);
    }
  }
}

void smooth_hidden(const MutableImageView& colors, const ImageView& alpha, int threshold, const TaskContext& context) {
  if (count_hidden(alpha, threshold) == 0) return;
  context.parallel_for(colors.channels, [&](Index channel) {
    const StandardFloatMode mode;
    WeightedPlane plane(alpha.rows, alpha.cols);
    Levels row(alpha.cols);
    for (Index y = 0; y < alpha.rows; ++y) {
      read_row(alpha, y, 0, row.data());
      std::transform(row.begin(), row.end(), plane.weights.row(y),
                     [threshold](std::int32_t level) { return static_cast<float>(level > threshold ? level : 0); });
      read_row(colors.read_only(), y, channel, row.data());
      std::transform(row.begin(), row.end(), plane.values.row(y), [](std::int32_t v) { return static_cast<float>(v); });
    }
    fill_free_values(plane, context);
    for (Index y = 0; y < alpha.rows; ++y) {
      std::transform(plane.values.row(y), plane.values.row(y) + alpha.cols, row.begin(),
                     [](float value) { return static_cast<std::int32_t>(2 * value + 1) / 2; });
      write_row(row.data(), colors, y, channel);
    }
  });
}

}  // namespace ondelet::api
