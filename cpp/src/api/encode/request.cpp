#include "api/encode/request.hpp"

#include <algorithm>
#include <cmath>
#include <string>

#include "api/encode/published_methods.hpp"
#include "api/numbers.hpp"
#include "base/photon_fit.hpp"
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
    request.goal = target == Target::rmse ? goal : std::min(goal, kLargestGoal);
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
  if (options.rmse) take("rmse", *options.rmse, *options.rmse > 0 ? Target::rmse : Target::lossless, *options.rmse);

  Header& header = request.header;
  const auto bound = [&](const char* name, double value) {
    take(name, value, Target::lossless, 0);
    return header.type == SampleType::boolean || value == 0 ? 0 : value;
  };
  if (options.max_error) {
    const double error = bound("max_error", *options.max_error);
    header.max_error = is_float(header.type) ? error : std::floor(error);
  }
  if (options.relative_error) {
    if (options.max_error) given.clear();
    header.rounding.relative_error = bound("relative_error", *options.relative_error);
    require(*options.relative_error < 1, given, ": must be under 1; 0.01 is one per cent");
  }
  if (options.max_sigmas) header.rounding.max_sigmas = bound("max_sigmas", *options.max_sigmas);
  if (header.is_bounded()) request.target = Target::max_error;
  return given;
}

void check_qualifiers(const EncodeOptions& options, const std::string& given) {
  if (options.peak) {
    require(std::isfinite(*options.peak) && *options.peak > 0, "peak=", *options.peak, ": must be finite and positive");
    require(options.psnr.has_value(), "peak=", *options.peak, ": is only for psnr");
    require(options.method.empty(), "peak=", *options.peak, ": is only for the default coders; give bit_depth");
  }
  require(!options.allow_drift || (options.max_error && !options.relative_error),
          "allow_drift: is only for max_error as the one target");
  require(!options.photon_noise || options.max_sigmas, "photon_noise: is only for max_sigmas");
  require(options.method.empty() || !(options.relative_error || options.max_sigmas), given,
          ": is only for the default coders");
}

PhotonNoise resolved_noise(const EncodeOptions& options, const Request& request) {
  if (options.photon_noise) {
    check_photon_noise(*options.photon_noise);
    return *options.photon_noise;
  }
  if (request.header.rounding.max_sigmas == 0 || request.stack.axes().samples() == 0) return {};
  const Index colors = request.stack.axes().channels - (container::has_alpha(request.header.color) ? 1 : 0);
  std::optional<double> nodata;
  if (const auto bits = request.header.nodata) {
    nodata = std::visit([](auto value) { return static_cast<double>(value); }, number_of(*bits, request.header.type));
  }
  return fit_photon_noise(sampled_windows(request.stack, colors), nodata);
}

// Without an alpha both options have nothing to do, so that one call suits a folder of mixed pictures.
void set_alpha_options(const EncodeOptions& options, Header& header) {
  require(options.alpha_error >= 0, "alpha_error=", options.alpha_error, ": must not be negative");
  if (!container::has_alpha(header.color) || (options.alpha_error == 0 && !options.drop_hidden)) return;
  const std::string given = options.drop_hidden ? "drop_hidden" : text("alpha_error=", options.alpha_error);
  require(header.type == SampleType::uint8 || header.type == SampleType::uint16, given,
          ": is for uint8 and uint16, not ", name_of(header.type));
  require(!options.nodata, given, ": cannot keep nodata exact");
  require(!options.drop_hidden || !options.rmse, given, ": does not go with rmse, which counts every sample; use psnr");
  require(!options.drop_hidden || !options.psnr || options.method.empty(), given,
          ": goes with psnr only in the default coders");
  header.alpha_error = std::min(options.alpha_error, (1 << header.bit_depth) - 1);
  header.drop_hidden = options.drop_hidden;
}

void set_color_signal(const EncodeOptions& options, Request& request) {
  const Header& header = request.header;
  const bool is_color = (header.type == SampleType::uint8 || header.type == SampleType::uint16) &&
                        (header.color == Color::rgb || header.color == Color::rgba);
  const bool is_bytes = header.type == SampleType::uint8;
  const std::optional<ColorSignal> tagged = is_color ? color_signal_of(options.metadata) : std::nullopt;
  if (tagged) {
    request.color_signal = *tagged;
  } else if (is_color && (is_bytes || options.tune == Tune::visual)) {
    request.color_signal.transfer = container::Transfer::srgb;
  }
  const bool is_known = tagged && tagged->transfer != container::Transfer::unknown;
  const bool is_measured = request.target == Target::psnr || request.target == Target::rmse;
  request.tune = options.tune.value_or(is_color && (is_bytes || is_known) && !is_measured ? Tune::visual : Tune::psnr);
  request.has_bit_depth = options.bit_depth || is_known;
}

void check_target_suits_samples(const Request& request, const EncodeOptions& options, const std::string& given) {
  if (request.target == Target::lossless || request.target == Target::max_error) return;
  const SampleType type = request.header.type;
  if (request.target == Target::quality) {
    require(size_of(type) <= 2 && !is_float(type), given, ": is for integers of 8 or 16 bits; ", name_of(type),
            " takes max_error, rmse, psnr, bpp or max_bytes");
  }
  if (request.target == Target::quality || (request.target == Target::psnr && !is_float(type) && !options.peak)) {
    require(size_of(type) == 1 || request.has_bit_depth, given, ": needs bit_depth",
            request.target == Target::psnr && options.method.empty() ? " or peak" : "", " for ", name_of(type),
            ", such as bit_depth=12, to know the range of the samples");
  }
  require(!options.nodata || (request.target != Target::quality && options.method.empty()), given,
          ": cannot keep nodata exact; the default coders do with max_error, rmse, psnr, bpp and max_bytes");
  require(request.target != Target::rmse || request.header.alpha_error == 0,
          "alpha_error: does not go with rmse, which counts every sample; use psnr");
}

void check_method_takes(const container::Coder& coder, const Request& request, const std::string& given) {
  constexpr const char* kTargetNames[] = {
      "no target (lossless)", "max_error", "quality", "bpp, max_bytes", "psnr", "", "rmse"};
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
      max_run(options.max_run),
      peak(options.peak),
      allow_drift(options.allow_drift) {
  require(effort >= Effort::fast && effort <= Effort::fastest, "effort=", static_cast<int>(effort),
          ": is not an Effort");
  require(max_run.value_or(1) >= 1, "max_run=", max_run.value_or(1), ": must be at least 1");
  const std::string given = set_target(options, *this);
  check_qualifiers(options, given);
  set_alpha_options(options, header);
  set_color_signal(options, *this);
  check_target_suits_samples(*this, options, given);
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
  header.rounding.noise = resolved_noise(options, *this);
}

}  // namespace ondelet::api
