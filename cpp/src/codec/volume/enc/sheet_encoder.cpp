#include "codec/volume/enc/sheet_encoder.hpp"

#include <cmath>

#include "codec/fastest/enc/lossy_encoder.hpp"
#include "codec/lossy/enc/encoder.hpp"

namespace ondelet::codec::volume {
namespace {

/// Whether the coefficients' squares pass the cost of coding each by more than the cost of a sheet, in units of
/// the squared error that a coded one is left with, whose root is `noise`.
bool pays_for_header(const Pyramid& pyramid, double noise) {
  constexpr float kCoefficientCost = 10;
  constexpr float kSheetCost = 80;
  float surplus = 0;
  const auto add = [&](const PlaneView<float>& band, float gain) {
    gain /= static_cast<float>(noise);
    for (Index y = 0; y < band.rows && surplus <= kSheetCost; ++y) {
      for (Index x = 0; x < band.cols; ++x) {
        const float size = band(y, x) * gain;
        if (size * size > kCoefficientCost) surplus += size * size - kCoefficientCost;
      }
    }
  };
  const Layout& layout = pyramid.quantization().layout;
  add(pyramid.coarsest().band(0, transform::kLL), band_gain(pyramid, layout.levels() - 1, transform::kLL));
  for (int level = layout.levels() - 1; level >= 0 && surplus <= kSheetCost; --level) {
    const Pyramid::Details details = pyramid.details(level, layout.plane(level + 1));
    for (const auto band : {transform::kHL, transform::kLH, transform::kHH}) {
      add(details.bands[0][band], band_gain(pyramid, level, band));
    }
  }
  return surplus > kSheetCost;
}

}  // namespace

// Every trial is coded and then decoded, which leaves a quick effort no time for networks.
SheetCoder sheet_coder_for(Effort effort) {
  return effort == Effort::fast || effort == Effort::fastest ? SheetCoder::fastest : SheetCoder::lossy;
}

Pyramids analyze_plane(const container::StreamFormat& format, const float* samples, const TaskContext& context) {
  const auto image =
      ImageView::packed(reinterpret_cast<const std::uint8_t*>(samples), format.type, format.rows, format.cols, 1);
  return analyze_image(format, image, {}, std::nullopt, context);
}

float band_gain(const Pyramid& pyramid, int level, transform::Orientation band) {
  const Quantization& quantization = pyramid.quantization();
  return static_cast<float>(step_of(quantization.step_code)) / quantization.step(level, 0, band);
}

container::Pieces encode_sheet(const container::StreamFormat& format, const float* samples, Effort effort, double step,
                               const TaskContext& context) {
  const Pyramids pyramids = analyze_plane(format, samples, context.part(0, 0.1));
  if (!pays_for_header(*pyramids[0], step * std::sqrt(sheet_model_for(effort).noise))) return {};
  if (sheet_coder_for(effort) == SheetCoder::fastest) {
    return fastest::encode_pyramids(pyramids, Tune::psnr, code_of(step), context.part(0.1, 1));
  }
  return lossy::encode_pyramids(pyramids, lossy::tuning_for(effort, Tune::psnr), code_of(step), context.part(0.1, 1));
}

SheetModel sheet_model_for(Effort effort) {
  return sheet_coder_for(effort) == SheetCoder::fastest ? SheetModel{0.38F, 0.078F} : SheetModel{0.6F, 0.265F};
}

}  // namespace ondelet::codec::volume
