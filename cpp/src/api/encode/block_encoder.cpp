#include "api/encode/block_encoder.hpp"

#include <algorithm>
#include <string>
#include <utility>

#include "api/encode/request.hpp"
#include "base/assert.hpp"
#include "container/file.hpp"
#include "container/rewrite.hpp"

namespace ondelet::api {
namespace {

// Flatter parts would cost bytes, and suit no region.
constexpr Index kLeastPartRows = 256;

/// Parts that start on such multiples stay in line with the coders' tiles, and with the samples of a reduced image.
Index power_of_two_within(Index count) { return Index{1} << (bit_width(std::max<Index>(count, 1)) - 1); }

/// For parts of at most so many pixels.
container::PartSides part_sides_for(const Axes& axes, Index pixels, std::optional<Index> max_run) {
  const Index in_image = axes.rows * axes.cols;
  Index images = 1;
  Index rows = axes.rows;
  Index cols = axes.cols;
  if (in_image <= pixels) {
    images = power_of_two_within(pixels / in_image);
    // A caller who asks for long runs of large images pays for them with memory, up to a point.
    if (max_run) images = *max_run > images ? std::min(*max_run, 16 * pixels / in_image) : images - images % *max_run;
    images = std::min(images, axes.images);
    if (images * in_image > pixels) rows = power_of_two_within(pixels / (images * cols));
  } else {
    rows = power_of_two_within(std::max(pixels / cols, std::min(kLeastPartRows, 3 * pixels / cols)));
    rows = std::min(rows, axes.rows);
    if (rows * cols > pixels) cols = power_of_two_within(pixels / rows);
  }
  return {images, rows, cols};
}

void refuse_targets_of_the_whole(const EncodeOptions& options, SampleType type) {
  constexpr const char* kAdvice =
      ": needs the whole array at once, to share its bytes out. Block by block, give a quality or a bound instead";
  require(!options.bpp, "bpp=", options.bpp.value_or(0), kAdvice);
  require(!options.max_bytes, "max_bytes=", options.max_bytes.value_or(0), kAdvice);
  require(!options.psnr || options.peak || !is_float(type), "psnr=", options.psnr.value_or(0),
          ": needs the whole array at once, to find the range of its floats. Block by block, give peak too");
  require(options.max_sigmas.value_or(0) == 0 || options.photon_noise, "max_sigmas=", options.max_sigmas.value_or(0),
          ": needs the whole array at once, to estimate its noise. Block by block, give photon_noise too");
}

/// Checks the options on an array like this one, but without samples.
Request request_without_samples(std::vector<Index> shape, SampleType type, EncodeOptions options) {
  checked_strides("the array", {&shape, type, shape, {}});
  if (options.channel_axis == kAutoChannelAxis) options.channel_axis = auto_channel_axis(shape);
  const auto axes = static_cast<int>(shape.size());
  if (options.channel_axis) {
    const int axis = *options.channel_axis;
    require(axis >= -axes && axis < axes, "channel_axis=", axis, ": the array has ", axes, " axes");
    options.channel_axis = (axis + axes) % axes;
  }
  container::check_limits(shape, options.channel_axis);
  const std::optional<int> channel_axis = options.channel_axis;
  std::vector<Index> empty = {0, 0};
  if (channel_axis) {
    empty.push_back(shape[*channel_axis]);
    options.channel_axis = 2;
  }
  Request request({nullptr, type, empty, {}}, options, TaskContext());
  request.header.shape = std::move(shape);
  request.header.channel_axis = channel_axis;
  return request;
}

std::string printed_shape(const std::vector<Index>& shape) {
  std::string sides;
  for (const Index side : shape) sides += text(sides.empty() ? "" : ", ", side);
  return "(" + sides + ")";
}

}  // namespace

BlockEncoder::BlockEncoder(Writer::WriteAt write_at, std::vector<Index> shape, SampleType type, EncodeOptions options,
                           Index part_bytes, Additions additions)
    : write_at_(std::move(write_at)), options_(std::move(options)), axes_({}, std::nullopt) {
  require(static_cast<bool>(write_at_), "a writer needs a function that writes");
  require(part_bytes >= 1, "part_bytes=", part_bytes, ": must be positive");
  refuse_targets_of_the_whole(options_, type);
  Request request = request_without_samples(std::move(shape), type, options_);
  header_ = request.header;
  axes_ = header_.axes();
  pixel_bytes_ = axes_.channels * size_of(type);
  options_.channel_axis = header_.channel_axis;
  const Index bytes = checked_product(axes_.pixels(), pixel_bytes_);
  if (bytes / 2 <= part_bytes && additions.empty()) {
    band_ = Buffer<std::uint8_t>(bytes);
    return;
  }

  require(bytes > 0, "an empty array is not written in parts");
  header_.lossless = request.target == container::Target::lossless;
  const bool is_exact = header_.lossless || (request.target == container::Target::max_error && !options_.allow_drift);
  // A transform holds floats, however narrow the samples are, and a search for an error holds more of them.
  const Index least_size = is_exact ? 1 : request.target == container::Target::quality ? 2 : 4;
  const Index weight = axes_.channels * std::max(size_of(type), least_size);
  header_.part_sides =
      part_sides_for(axes_, std::max<Index>(std::min(part_bytes, 4 * bytes) / weight, 1), options_.max_run);
  header_.palette = std::move(additions.palette);
  header_.further_sizes = std::move(additions.further_sizes);
  require(!header_.palette || container::has_sound_palette(header_), "the palette does not suit the array");
  container::add_attachments(additions.attachments, request.sections);
  grid_.emplace(header_);
  options_.channel_axis = grid_->channel_axis();
  // A colour profile guides the lossy coders, though no part stores it.
  if (is_exact) options_.metadata.clear();
  band_ = Buffer<std::uint8_t>(band_end() * pixel_bytes_);
  file_.emplace(write_at_, header_, std::move(request.sections), grid_->count());
}

std::string BlockEncoder::position() const {
  const auto counted = [&](Index unit, const char* name) {
    return text(given_ / unit, " of ", axes_.pixels() / unit, " ", name);
  };
  if (axes_.images > 1 && given_ % (axes_.rows * axes_.cols) == 0) return counted(axes_.rows * axes_.cols, "images");
  return axes_.row && given_ % axes_.cols == 0 ? counted(axes_.cols, "rows") : counted(1, "pixels");
}

Stack BlockEncoder::checked_block(const ArrayView& block) const {
  const std::vector<Index>& shape = header_.shape;
  const auto refuse_unless = [&](bool condition, const std::string& reason) {
    require(condition, "block has the shape ", printed_shape(block.shape), ", and the array ", printed_shape(shape),
            ": ", reason);
  };
  require(block.type == header_.type, "block has the wrong sample type: must have the array's");
  const int lacking = static_cast<int>(shape.size()) - static_cast<int>(block.shape.size());
  refuse_unless(lacking >= 0, "it has too many axes");
  refuse_unless(lacking <= header_.channel_axis.value_or(lacking), "it must have the axis of the channels");
  refuse_unless(lacking <= axes_.col.value_or(lacking), "it must have the axis of the columns");

  // The stack's axes may lead with length 1. The next axis is free, and each step along it is so many pixels.
  const auto axes = static_cast<int>(shape.size());
  const auto length = [&](int axis) { return block.shape[axis - lacking]; };
  int free = lacking;
  while (free < axes && (free == axes_.channel || (free < axes_.row && length(free) == 1))) ++free;
  Index step = 1;
  for (int axis = lacking; axis < axes; ++axis) {
    if (axis <= free && axis != axes_.channel) continue;
    refuse_unless(length(axis) == shape[axis], "only its first axis may differ");
    if (axis != axes_.channel) step *= shape[axis];
  }
  Stack stack("block", block, axes_.channel ? std::optional(*axes_.channel - lacking) : std::nullopt);
  const Index pixels = stack.axes().pixels();
  if (pixels == 0) return stack;
  refuse_unless(pixels <= axes_.pixels() - given_,
                axes_.pixels() == 0 ? "that is too much" : "that is too much, after " + position());
  const bool is_within_image = free == axes_.row || free == axes_.col;
  const Index room = is_within_image ? step * shape[free] - given_ % (step * shape[free]) : pixels;
  const Index unit = is_within_image ? step : axes_.rows * axes_.cols;
  refuse_unless(
      given_ % unit == 0 && pixels <= room,
      text("it does not fit what is left of the ", free == axes_.col ? "row" : "image", ", after ", position()));
  return stack;
}

void BlockEncoder::write(const ArrayView& block, const Execution& execution) {
  require(is_ready_, "the writer is finished, or has failed");
  const Stack stack = checked_block(block);
  if (stack.axes().samples() == 0) return;
  is_ready_ = false;
  for (Index image = 0; image < stack.axes().images; ++image) gather(stack.image(image), execution);
  is_ready_ = true;
}

Index BlockEncoder::band_end() const {
  if (!grid_) return axes_.pixels();
  const container::Part part = grid_->part(parts_done_);
  const Index in_image = axes_.rows * axes_.cols;
  if (grid_->sides().images > 1) return (part.first_image + part.images) * in_image;
  const Index cols = grid_->sides().rows > 1 ? axes_.cols : part.area.right();
  return part.first_image * in_image + (part.area.bottom() - 1) * axes_.cols + cols;
}

void BlockEncoder::gather(const ImageView& image, const Execution& execution) {
  for (Index done = 0; done < image.rows * image.cols;) {
    const Index room = band_end() - given_;
    const Index top = done / image.cols;
    const Index left = done % image.cols;
    const Rect area = left == 0 && room >= image.cols
                          ? Rect{top, 0, std::min(room / image.cols, image.rows - top), image.cols}
                          : Rect{top, left, 1, std::min(room, image.cols - left)};
    copy_samples(image.crop(area), MutableImageView::packed(band_.data() + (given_ - band_start_) * pixel_bytes_,
                                                            image.type, area.rows, area.cols, image.channels));
    done += area.rows * area.cols;
    given_ += area.rows * area.cols;
    if (grid_ && area.rows * area.cols == room) encode_band(execution);
  }
}

void BlockEncoder::encode_band(const Execution& execution) {
  while (pixels_done_ < given_) encode_part(parts_done_++, execution);
  ONDELET_ASSERT(pixels_done_ == given_);
  band_start_ = given_;
}

void BlockEncoder::encode_part(Index number, const Execution& execution) {
  const container::Part part = grid_->part(number);
  const Index start = (part.first_image * axes_.rows + part.area.top) * axes_.cols + part.area.left;
  const Index row_bytes = axes_.cols * pixel_bytes_;
  ArrayView view{band_.data() + (start - band_start_) * pixel_bytes_,
                 header_.type,
                 grid_->shape_of(number),
                 {axes_.rows * row_bytes, row_bytes, pixel_bytes_}};
  if (axes_.channel) view.strides.push_back(size_of(header_.type));

  const Index pixels = part.images * part.area.rows * part.area.cols;
  EncodeOptions options = options_;
  options.execution = execution;
  if (execution.progress) {
    options.execution.progress = [&](double fraction) {
      execution.progress((static_cast<double>(pixels_done_) + fraction * static_cast<double>(pixels)) /
                         static_cast<double>(axes_.pixels()));
    };
  }
  Bytes bytes;
  try {
    bytes = encode(view, options);
  } catch (const ArgumentError& error) {
    throw ArgumentError(error.what() + grid_->where(number));
  }
  if (!options.metadata.empty()) bytes = container::without_sections(bytes);
  file_->append(bytes);
  pixels_done_ += pixels;

  const container::Header coded = container::File(ByteView(bytes)).header();
  if (number == 0 || (header_.lossless && !coded.lossless)) {
    header_.lossless = coded.lossless;
    header_.layers = coded.layers;
    header_.transposed = coded.transposed;
  }
}

Bytes BlockEncoder::encode_whole(const Execution& execution) const {
  std::vector<Index> shape = header_.shape;
  if (axes_.channel) {
    shape.erase(shape.begin() + *axes_.channel);
    shape.push_back(axes_.channels);
  }
  std::vector<Index> strides = packed_strides(shape, header_.type);
  if (axes_.channel) std::rotate(strides.begin() + *axes_.channel, strides.end() - 1, strides.end());
  EncodeOptions options = options_;
  options.execution = execution;
  return encode({band_.data(), header_.type, header_.shape, strides}, options);
}

container::Offset BlockEncoder::finish(const Execution& execution) {
  require(is_ready_, "the writer is finished, or has failed");
  if (axes_.samples() > 0) require(given_ == axes_.pixels(), "the array is not complete: it has ", position());
  is_ready_ = false;
  if (!file_) {
    const Bytes bytes = encode_whole(execution);
    // The signature comes last here too.
    constexpr Index kStartBytes = 4;
    write_at_(0, Bytes(kStartBytes));
    write_at_(kStartBytes, {bytes.data() + kStartBytes, static_cast<Index>(bytes.size()) - kStartBytes});
    write_at_(0, {bytes.data(), kStartBytes});
    return static_cast<container::Offset>(bytes.size());
  }
  if (header_.lossless) {
    header_.max_error = 0;
    header_.rounding = {};
  }
  return file_->finish(header_);
}

}  // namespace ondelet::api
