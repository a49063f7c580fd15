#include "codec/enc/pyramid.hpp"

#include "codec/color.hpp"
#include "codec/enc/white.hpp"
#include "codec/schedule.hpp"

namespace ondelet::codec {

Pyramid::Pyramid(const container::StreamFormat& format, const ImageView& image, const Quantization& quantization,
                 const TaskContext& context, Index most_held_pixels)
    : format_(format), image_(image), quantization_(quantization) {
  const Layout& layout = quantization.layout;
  levels_.reserve(layout.levels());
  levels_.push_back(analyze_pixels(layout.plane(0), context, format.rows * format.cols <= most_held_pixels));
  for (int level = 1; level < layout.levels(); ++level) {
    levels_.push_back(analyze_lows(levels_.back(), context.silent()));
    levels_[level - 1].drop_lows();
    if (level == kWhiteLevel && quantization.space.lifts_white)
      lift_white(levels_[level], quantization, format.bit_depth);
  }
}

Level Pyramid::analyze_pixels(const Rect& pixels, const TaskContext& context, bool details) const {
  const auto make_source = [&]() -> RowSource {
    return [reader = PlaneReader(format_, image_.crop(pixels), quantization_.space, quantization_.rotation)](
               Index y, float* const* planes) mutable { reader.read(y, planes); };
  };
  return analyze({0, 0, pixels.rows, pixels.cols}, quantization_.planes, make_source, context, details);
}

Pyramid::Details Pyramid::details(int level, const Rect& area) const {
  if (!levels_[level].is_top()) return {levels_[level].crop(area), std::nullopt};
  // A part of the image, transformed alone, is right but for `kReach` samples at each cut.
  const Rect wanted = Rect{2 * area.top, 2 * area.left, 2 * area.rows, 2 * area.cols}.grown(kReach);
  constexpr Index kToAlignment = 2 * kTileAlignment - kReach;
  const Rect pixels = Rect{wanted.top, wanted.left - kToAlignment, wanted.rows, wanted.cols + kToAlignment}.intersected(
      quantization_.layout.plane(0));
  Level made = analyze_pixels(pixels, TaskContext(), true);
  const PerPlane<Bands> bands = made.crop(area.shifted(-pixels.top / 2, -pixels.left / 2));
  return {bands, std::move(made)};
}

Pyramids analyze_image(const container::StreamFormat& format, const ImageView& image, const StepWeights& weights,
                       const std::optional<Rotation>& rotation, const TaskContext& context, const ColorSpace& space) {
  Pyramids pyramids(count_sets(format.channels));
  for_each_set(count_sets(format.channels), context, [&](Index set, const TaskContext& inner) {
    const auto [first, planes] = channel_set(format.channels, set);
    const ImageView channels = image.channel_range(first, planes);
    Quantization quantization{{format.rows, format.cols}, planes, 0, {}, weights, space};
    if (planes == 1) quantization.space.cones.reset();
    quantization.space.is_grey = planes > 1 && is_grey(channels);
    if (planes > 1 && !quantization.space.is_grey) {
      quantization.rotation = rotation ? *rotation : principal_rotation(format, channels, space);
    }
    pyramids[set] = std::make_unique<Pyramid>(format, channels, quantization, inner);
  });
  return pyramids;
}

}  // namespace ondelet::codec
