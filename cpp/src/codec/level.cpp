#include "codec/level.hpp"

#include <algorithm>
#include <vector>

#include "base/check.hpp"
#include "base/integers.hpp"

namespace ondelet::codec {
namespace {

using transform::cdf97;
using transform::kLL;

Rect whole(const Rect& band) { return {0, 0, band.rows, band.cols}; }

}  // namespace

Level::Level(const Rect& split, const Rect& window, int planes) : planes_(planes), split_(split), window_(window) {
  const auto sizes = transform::band_rects(split.rows, split.cols);
  for (int plane = 0; plane < planes; ++plane) {
    for (int band = 0; band < 4; ++band) {
      const Rect held = window.intersected(whole(sizes[band]));
      bands_[plane][band] = (band == kLL ? lows_ : details_).take_plane<float>(held.rows, held.cols);
    }
  }
}

Level Level::top(const Rect& size, int planes) {
  Level level;
  level.planes_ = planes;
  level.is_top_ = true;
  level.split_ = level.window_ = size;
  for (int plane = 0; plane < planes; ++plane)
    level.bands_[plane][kLL] = level.lows_.take_plane<float>(size.rows, size.cols);
  return level;
}

Index Level::memory_for(const Rect& window, int planes) {
  constexpr Index kPadding = 32;
  return checked_product(checked_product(window.rows, window.cols + kPadding), 4 * planes * Index{sizeof(float)});
}

PerPlane<Bands> Level::crop(const Rect& area) const {
  PerPlane<Bands> parts{};
  for (int plane = 0; plane < planes_; ++plane) {
    for (int band = 0; band < 4; ++band) {
      const PlaneView<float>& held = bands_[plane][band];
      const Rect part = area.shifted(-window_.top, -window_.left).intersected({0, 0, held.rows, held.cols});
      parts[plane][band] = part.empty() ? PlaneView<float>{nullptr, part.rows, part.cols, 0} : held.crop(part);
    }
  }
  return parts;
}

void Level::slide_to(const Rect& window) {
  const auto sizes = transform::band_rects(split_.rows, split_.cols);
  const Index shift = window.top - window_.top;
  for (int plane = 0; plane < planes_; ++plane) {
    for (int band = 0; band < 4; ++band) {
      PlaneView<float>& held = bands_[plane][band];
      for (Index y = shift; shift > 0 && y < held.rows; ++y) std::copy_n(held.row(y), held.cols, held.row(y - shift));
      held.rows = window.intersected(whole(sizes[band])).rows;
    }
  }
  window_ = window;
  if (blank_rows_.empty()) return;
  blank_rows_.erase(blank_rows_.begin(), blank_rows_.begin() + std::min<Index>(shift, blank_rows_.size()));
  blank_rows_.resize(window.rows);
}

void Level::set_blank(int plane, const Rect& area) {
  blank_rows_.resize(window_.rows);
  for (Index y = area.top; y < area.bottom(); ++y) blank_rows_[y - window_.top][plane] = true;
}

void Level::drop_lows() {
  lows_ = {};
  for (Bands& bands : bands_) bands[kLL] = {};
}

Level analyze(const Rect& size, int planes, const std::function<RowSource()>& make_source, const TaskContext& context,
              bool details) {
  const Rect window{0, 0, halved(size.rows), halved(size.cols)};
  Level level = details ? Level(size, window, planes) : Level::top(window, planes);
  context.parallel_ranges(level.window().rows, kTaskRows, [&](Index first, Index end) {
    const RowSource source = make_source();
    Plane<float> rows(planes, size.cols);
    PerPlane<float*> row_of{};
    std::vector<transform::RowAnalyzer<float>> analyzers;
    analyzers.reserve(planes);
    for (int plane = 0; plane < planes; ++plane) {
      row_of[plane] = rows.row(plane);
      analyzers.emplace_back(cdf97(), size.rows, size.cols, first);
    }
    for (Index y = first; y < end; ++y) {
      while (analyzers[0].needs_row()) {
        source(analyzers[0].wanted_row(), row_of.data());
        for (int plane = 0; plane < planes; ++plane) analyzers[plane].push(row_of[plane]);
      }
      for (int plane = 0; plane < planes; ++plane) {
        const auto finished = analyzers[plane].pull();
        for (int band = 0; band < 4; ++band) {
          const PlaneView<float>& out = level.band(plane, band);
          if (y < out.rows) std::copy_n(finished[band], out.cols, out.row(y));
        }
      }
    }
  });
  return level;
}

Level analyze_lows(const Level& finer, const TaskContext& context) {
  const auto copy = [&](Index y, float* const* planes) {
    for (int plane = 0; plane < finer.planes(); ++plane) {
      std::copy_n(finer.band(plane, kLL).row(y), finer.window().cols, planes[plane]);
    }
  };
  return analyze(finer.window(), finer.planes(), [&] { return RowSource(copy); }, context);
}

}  // namespace ondelet::codec
