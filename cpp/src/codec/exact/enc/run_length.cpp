#include "codec/exact/enc/run_length.hpp"

#include <algorithm>

#include "codec/exact/decoder.hpp"
#include "codec/exact/enc/piece_encoder.hpp"

namespace ondelet::codec::exact {
namespace {

constexpr double kWorthJoining = 0.05;
/// Images of so few pixels gain that much by sharing their headers and what the model has learnt.
constexpr Index kMaxSmallPixels = 64 * 64;
constexpr Index kTrialRows = 16;
constexpr Index kMaxTrialCols = 128;
constexpr Index kMaxTrialChannels = 4;
constexpr Index kMaxTrials = 8;
/// There is one trial for so many of its own pixels in the stack. It codes them six times.
constexpr Index kPixelsPerTrialPixel = 128;

ImageView half_turned(ImageView image) {
  image.data = image.at(image.rows - 1, image.cols - 1, 0);
  image.row_stride = -image.row_stride;
  image.col_stride = -image.col_stride;
  return image;
}

}  // namespace

// An image saves in two ways by following another. It skips a header and the model's first lessons, which is so many
// bytes for each tile; and it is predicted from the other, which is so much for each pixel. Trials on small crops tell
// the two apart: an image that is turned over teaches the model as much, and predicts nothing.
Index run_length_for(const container::RunChoice& stack, const TaskContext& context) {
  const container::StreamFormat& whole = stack.format;
  const Index pixels = whole.rows * whole.cols;
  if (stack.max_run || whole.images <= 1 || whole.channels == 0 || pixels <= kMaxSmallPixels) return kMaxRun;

  container::StreamFormat crop = whole;
  crop.rows = std::min(whole.rows, std::max(kTrialRows, kTrialRows * kMaxTrialCols / whole.cols));
  crop.cols = std::min(whole.cols, kTrialRows * kMaxTrialCols / crop.rows);
  crop.channels = std::min(whole.channels, kMaxTrialChannels);
  const Preset preset = preset_for(stack.effort == Effort::best ? Effort::normal : stack.effort);
  const auto size_of_run = [&](const std::vector<ImageView>& images) {
    crop.images = static_cast<Index>(images.size());
    return static_cast<double>(encode_piece(crop, images, preset, context.serial()).size());
  };
  const Index crop_pixels = crop.rows * crop.cols;
  const Index trials = std::clamp<Index>(whole.images * pixels / (kPixelsPerTrialPixel * crop_pixels), 1, kMaxTrials);
  double alone = 0;
  double after_stranger = 0;
  double after_neighbour = 0;
  for (Index trial = 0; trial < trials; ++trial) {
    const auto spread = [&](Index range, Index turn) { return range * std::int64_t{2 * turn + 1} / (2 * trials); };
    const Rect area{static_cast<Index>(spread(whole.rows - crop.rows + 1, trial)),
                    static_cast<Index>(spread(whole.cols - crop.cols + 1, (trial + trials / 2) % trials)), crop.rows,
                    crop.cols};
    const auto number = static_cast<Index>(spread(whole.images - 1, trial));
    const ImageView first = stack.image(number).crop(area).channel_range(0, crop.channels);
    const ImageView second = stack.image(number + 1).crop(area).channel_range(0, crop.channels);
    const double lead = size_of_run({first});
    alone += size_of_run({second});
    after_neighbour += size_of_run({first, second}) - lead;
    after_stranger += size_of_run({half_turned(first), second}) - lead;
  }

  const Rect tile = tiling_of(whole).area(0);
  const double scale = static_cast<double>(tile.rows * tile.cols) / static_cast<double>(crop_pixels);
  const double start_up = std::max(0.0, alone - after_stranger);
  const double steady = std::min(alone, after_stranger);
  const double saved = start_up + scale * (steady - after_neighbour);
  const auto run = static_cast<double>(std::min(whole.images, kMaxRun));
  return saved * (run - 1) / run > kWorthJoining * (start_up + scale * steady) ? kMaxRun : 1;
}

}  // namespace ondelet::codec::exact
