#include "codec/lossy/pyramid.hpp"

#include "codec/lossy/color.hpp"

namespace ondelet::codec::lossy {

Pyramid::Pyramid(const container::StreamFormat& format, const ImageView& image, const Recipe& recipe,
                 const TaskContext& context, Index most_held_pixels)
    : format_(format), image_(image), recipe_(recipe) {
  const Layout& layout = recipe.layout;
  levels_.reserve(layout.levels());
  levels_.push_back(analyze_pixels(layout.plane(0), context, format.rows * format.cols <= most_held_pixels));
  for (int level = 1; level < layout.levels(); ++level) {
    levels_.push_back(analyze_lows(levels_.back(), context.silent()));
    levels_[level - 1].drop_lows();
  }
}

Level Pyramid::analyze_pixels(const Rect& pixels, const TaskContext& context, bool details) const {
  const auto make_source = [&]() -> RowSource {
    return [reader = PlaneReader(format_, image_.crop(pixels), recipe_.header.rotation)](
               Index y, float* const* planes) mutable { reader.read(y, planes); };
  };
  return analyze({0, 0, pixels.rows, pixels.cols}, recipe_.planes, make_source, context, details);
}

Pyramid::Details Pyramid::details(int level, const Rect& area) const {
  if (!levels_[level].is_top()) return {levels_[level].crop(area), std::nullopt};
  // A part of the image, transformed alone, is right but for `kReach` samples at each cut.
  const Rect wanted = Rect{2 * area.top, 2 * area.left, 2 * area.rows, 2 * area.cols}.grown(kReach);
  constexpr Index kToWholeStrip = 2 * kStrip - kReach;
  const Rect pixels =
      Rect{wanted.top, wanted.left - kToWholeStrip, wanted.rows, wanted.cols + kToWholeStrip}.intersected(
          recipe_.layout.plane(0));
  Level made = analyze_pixels(pixels, TaskContext(), true);
  const PerPlane<Bands> bands = made.crop(area.shifted(-pixels.top / 2, -pixels.left / 2));
  return {bands, std::move(made)};
}

}  // namespace ondelet::codec::lossy
