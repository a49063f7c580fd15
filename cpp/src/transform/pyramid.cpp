#include "transform/pyramid.hpp"

#include "base/integers.hpp"

namespace ondelet::transform {

PackedBand PackedBand::root(const Wavelet& wavelet, Index rows, Index cols, bool integer) {
  return {{0, 0, rows, cols}, 0, kLL, AxisNorm(wavelet, integer), AxisNorm(wavelet, integer)};
}

Quad<PackedBand> PackedBand::children() const {
  const Quad<Rect> rects = band_rects(area.rows, area.cols);
  const auto child = [&](Orientation which) {
    return PackedBand{rects[which].shifted(area.top, area.left), level + 1, which,
                      area.cols > 1 ? across.child(which % 2) : across, area.rows > 1 ? down.child(which / 2) : down};
  };
  return {child(kLL), child(kHL), child(kLH), child(kHH)};
}

std::vector<PackedBand> pyramid_bands(const Wavelet& wavelet, Index rows, Index cols, int levels, bool integer) {
  std::vector<PackedBand> bands{PackedBand::root(wavelet, rows, cols, integer)};
  for (int level = 0; level < levels; ++level) {
    const Quad<PackedBand> children = bands.front().children();
    bands.erase(bands.begin());
    bands.insert(bands.begin(), children.begin(), children.end());
  }
  return bands;
}

Rect low_band_rect(Index rows, Index cols, int level) { return {0, 0, halved(rows, level), halved(cols, level)}; }

}  // namespace ondelet::transform
