#include "api/encode/request.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "api/encode/published_methods.hpp"
#include "api/numbers.hpp"
#include "base/samples.hpp"

namespace ondelet::api {
namespace {

using container::Header;
using container::Target;

// Beyond any file, and exact as a double.
constexpr double kLargestGoal = 0x1p52;

std::optional<int> resolved_channel_axis(std::optional<int> given, const std::vector<Index>& shape) {
  const auto axes = static_cast<int>(shape.size());
  if (given == kAutoChannelAxis) return auto_channel_axis(shape);
  if (!given) return std::nullopt;
  require(*given >= -axes && *given < axes, "channel_axis=", *given, ": the image has ", axes, " axes");
  return (*given + axes) % axes;
}

Color resolved_color(std::optional<Color> given, Index channels) {
  constexpr const char* kNames[] = {"grey", "grey-alpha", "rgb", "rgba", "cmyk"};
  if (!given) return container::default_color(channels);
  require(*given >= Color::grey && *given <= Color::channels, "color=", static_cast<int>(*given), ": is not a Color");
  if (const auto needed = container::channels_of(*given)) {
    require(*needed == channels, "color='", kNames[static_cast<int>(*given)], "': needs ", *needed,
            " channels, and the image has ", channels);
  }
  return *given;
}

Header described(const ArrayView& image, const EncodeOptions& options) {
  checked_strides("image", image);
  Header header;
  header.type = image.type;
  header.shape = image.shape;
  header.channel_axis = resolved_channel_axis(options.channel_axis, image.shape);
  container::check_limits(header.shape, header.channel_axis);
  header.color = resolved_color(options.color, header.axes().channels);

  const int full = full_depth(image.type);
  header.bit_depth = options.bit_depth.value_or(full);
  require(header.bit_depth == full || !is_float(image.type), "bit_depth=", header.bit_depth, ": is only for integers");
  require(header.bit_depth >= 1 && header.bit_depth <= full, "bit_depth=", header.bit_depth, ": must be from 1 to ",
          full, " for ", name_of(image.type));
  if (options.nodata) {
    header.nodata = bits_of(*options.nodata, image.type, header.bit_depth);
    require(header.nodata.has_value(), "nodata=", printed(*options.nodata), ": must be a value of ",
            name_of(image.type), header.bit_depth < full ? text(" within bit_depth=", header.bit_depth) : "");
  }
  return header;
}

// Gives the target as the caller wrote it, for messages.
std::string set_target(const EncodeOptions& options, Request& request) {
  std::string given;
  const auto take = [&](const char* name, double value, Target target, double goal) {
    const std::string phrase = text(name, "=", value);
    require(given.empty(), given, " and ", phrase, ": at most one target may be given");
    require(std::isfinite(value) && value >= 0, phrase, ": must be finite and not negative");
    given = phrase;
    request.target = target;
    request.goal = std::min(goal, kLargestGoal);
  };
  if (options.quality) {
    require(*options.quality >= 0 && *options.quality <= 100, "quality=", *options.quality, ": must be from 0 to 100");
    take("quality", *options.quality, Target::quality, *options.quality);
  }
  if (options.bpp) {
    const auto pixels = static_cast<double>(request.stack.axes().pixels());
    take("bpp", *options.bpp, Target::bytes, std::floor(*options.bpp * pixels / 8));
  }
  if (options.max_bytes) {
    const auto bytes = static_cast<double>(*options.max_bytes);
    take("max_bytes", bytes, Target::bytes, bytes);
  }
  if (options.psnr) take("psnr", *options.psnr, Target::psnr, *options.psnr);
  if (options.max_error) {
    const SampleType type = request.header.type;
    const double bound = is_float(type)                ? *options.max_error
                         : type == SampleType::boolean ? 0
                                                       : std::floor(*options.max_error);
    take("max_error", *options.max_error, bound > 0 ? Target::max_error : Target::lossless, 0);
    request.header.max_error = bound > 0 ? bound : 0;
  }
  return given;
}

void check_target_suits_samples(const Request& request, const EncodeOptions& options, const std::string& given) {
  if (request.target == Target::lossless || request.target == Target::max_error) return;
  const SampleType type = request.header.type;
  require(size_of(type) <= 2 && !is_float(type), given, ": max_error is the only lossy target for ", name_of(type));
  require(size_of(type) == 1 || request.target == Target::bytes || options.bit_depth, given, ": needs bit_depth for ",
          name_of(type), ", such as 12 or 16, to know the range of the samples");
  require(!options.nodata, given, ": cannot keep nodata exact; use max_error, or no target");
}

void check_method_takes(const container::Coder& coder, const Request& request, const std::string& given) {
  constexpr const char* kTargetNames[] = {"no target (lossless)", "max_error", "quality", "bpp, max_bytes", "psnr"};
  const std::string method = "method='" + coder.info.name + "'";
  require(coder.takes(request.header.type), method, ": takes integers of 8 or 16 bits, not ",
          name_of(request.header.type));
  if (coder.takes(request.target)) return;
  std::string taken;
  for (const Target target : coder.targets) {
    if (target == Target::fixed) continue;
    taken += text(taken.empty() ? "" : ", ", kTargetNames[static_cast<int>(target)]);
  }
  throw ArgumentError(text(method, given.empty() ? " needs a target" : " with " + given, ": it takes ", taken));
}

template <class T>
void check_depth(const ImageView& image, int bit_depth, Index top, Index bottom) {
  // The depth holds for all samples if it holds for the union of their magnitudes' bits.
  const auto magnitude = [](T value) -> T {
    return std::is_signed_v<T> ? value ^ (value >> (8 * sizeof(T) - 1)) : value;
  };

  for (Index y = top; y < bottom; ++y) {
    if (image.has_packed_rows()) {
      T bits = 0;
      const std::uint8_t* row = image.at(y, 0, 0);
      for (Index i = 0; i < image.cols * image.channels; ++i) bits |= magnitude(load_sample<T>(row + i * sizeof(T)));
      if (fits_depth(bits, bit_depth)) continue;
    }
    for (Index channel = 0; channel < image.channels; ++channel) {
      for (Index x = 0; x < image.cols; ++x) {
        const T value = load_sample<T>(image.at(y, x, channel));
        require(fits_depth(value, bit_depth), "bit_depth=", bit_depth, ": the sample at row ", y, ", column ", x,
                " is ", +value, ", which does not fit");
      }
    }
  }
}

void check_depth(const Request& request, const TaskContext& context) {
  constexpr Index kTaskSamples = Index{1} << 20;
  const Header& header = request.header;
  const Axes& axes = request.stack.axes();
  if (header.bit_depth == full_depth(header.type) || axes.samples() == 0) return;
  const Index task_rows = ceil_div(kTaskSamples, axes.cols * axes.channels);
  const Index tasks = ceil_div(axes.rows, task_rows);
  context.parallel_for(axes.images * tasks, [&](Index task) {
    const Index top = task % tasks * task_rows;
    visit_sample_type(header.type, [&](auto zero) {
      if constexpr (std::is_integral_v<decltype(zero)>) {
        check_depth<decltype(zero)>(request.stack.image(task / tasks), header.bit_depth, top,
                                    std::min(axes.rows, top + task_rows));
      }
    });
  });
}

}  // namespace

Request::Request(const ArrayView& image, const EncodeOptions& options, const TaskContext& context)
    : header(described(image, options)),
      stack("image", image, header.channel_axis),
      sections(container::sections_of(options.metadata)),
      effort(options.effort),
      max_run(options.max_run) {
  require(effort >= Effort::fast && effort <= Effort::fastest, "effort=", static_cast<int>(effort),
          ": is not an Effort");
  require(max_run.value_or(1) >= 1, "max_run=", max_run.value_or(1), ": must be at least 1");
  const std::string given = set_target(options, *this);
  check_target_suits_samples(*this, options, given);
  const bool is_photo_like =
      header.type == SampleType::uint8 && (header.color == Color::rgb || header.color == Color::rgba);
  tune = options.tune.value_or(is_photo_like && target != Target::psnr ? Tune::visual : Tune::psnr);
  if (options.method.empty()) {
    require(options.method_options.empty(), "method_options: the default coders have none");
  } else {
    published = &published_coder(options.method);
    method_options = completed_options(published->info, options.method_options);
    if (given.empty() && published->takes(Target::fixed) && !published->takes(Target::lossless)) {
      require(!options.nodata, "method='", options.method, "': cannot keep nodata exact");
      target = Target::fixed;
    }
    check_method_takes(*published, *this, given);
  }
  check_depth(*this, context.silent());
}

}  // namespace ondelet::api
