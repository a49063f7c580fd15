// Encoder-assisted upscaling: both sides run the same octaves, and the encoder makes each one's filters on the way.

#include "restore/upscale/hints.hpp"

#include "base/check.hpp"
#include "base/float_mode.hpp"
#include "restore/images.hpp"
#include "restore/progress.hpp"
#include "restore/upscale/alpha.hpp"
#include "restore/upscale/doubler.hpp"
#include "restore/upscale/filter_coding.hpp"

namespace ondelet::restore {
namespace {

using transform::Orientation;
using Channels = std::vector<Samples>;

// Without a budget a bit must save this many mean squared errors of a detail coefficient. A transform coder at a high
// rate saves 2 ln 2 of them; the rest allows for what fitting to noise seems to save.
constexpr double kErrorsPerBit = 4;
// In the container: those of the piece and of its stream.
constexpr Index kLengthFields = 2;

/// Weights and weighted colours must overshoot alike, so with alpha neither is held to the type's range.
Scale scale_of(const ImageView& small, bool has_alpha) { return has_alpha ? Scale(small).unbounded() : Scale(small); }

Channels read_channels(const ImageView& image, const Scale& scale, bool has_alpha) {
  Channels channels;
  for (Index c = 0; c < image.channels; ++c) channels.push_back(scale.read(image, c));
  for (Index c = 0; has_alpha && c + 1 < image.channels; ++c) {
    channels[c] = premultiplied(std::move(channels[c]), channels.back(), scale.opaque());
  }
  return channels;
}

void write_channels(Channels channels, const ImageView& small, const Scale& scale, bool has_alpha,
                    const MutableImageView& out) {
  for (Index c = 0; c < out.channels; ++c) {
    if (has_alpha && c + 1 < out.channels) {
      channels[c] = unpremultiplied(std::move(channels[c]), channels.back(), scale.opaque(), scale.read(small, c));
    }
    scale.write(std::move(channels[c]), out, c);
  }
}

/// One band of each channel.
template <class Band>
std::vector<Band*> band_of(std::vector<Subbands>& channels, std::size_t band) {
  std::vector<Band*> planes(channels.size());
  for (std::size_t c = 0; c < planes.size(); ++c) planes[c] = &channels[c][band];
  return planes;
}

/// What the filters add to. Stored hints depend on every bit of it, so its options are spelled out.
UpscaleOptions base_options(const HintOptions& hints) {
  UpscaleOptions options;
  options.model = hints.model;
  options.method = hints.quantize ? UpscaleMethod::quadratic : UpscaleMethod::zero_fill;
  options.quadratic.initial = UpscaleMethod::bicubic;
  options.quadratic.iterations = 4;
  options.quadratic.patch = 6;
  options.quadratic.window = 10;
  return options;
}

/// One doubling of all the channels of an image.
class Octave {
 public:
  Octave(const HintOptions& options, const Doubler& doubled, const Channels& small, const Scale& scale,
         const TaskContext& context)
      : options_(options), small_(small), scale_(scale), context_(context) {
    for (const Samples& channel : small) {
      const TaskContext part = nth_part(context.part(0, 0.8), details_.size(), small.size());
      details_.push_back(split(options.model, doubled(channel, scale, part), context));
    }
    // The thesis leaves the diagonal band empty.
    for (int band = transform::kHL; band <= (options.quantize ? transform::kHH : transform::kLH); ++band) {
      bands_.emplace_back(options, static_cast<Orientation>(band), small, band_of<Samples>(details_, band), context);
    }
  }

  Bytes encode(const Channels& large, std::optional<Index> max_bytes) const {
    const Rect area{0, 0, 2 * small_[0].rows(), 2 * small_[0].cols()};
    std::vector<Subbands> truths;
    for (const Samples& channel : large) {
      truths.push_back(split(options_.model, extended(channel, area, options_.model, fold_large), context_));
    }
    std::vector<std::vector<Filter>> fits(bands_.size());
    for (std::size_t b = 0; b < fits.size(); ++b) {
      fits[b] = bands_[b].fit(band_of<const Samples>(truths, transform::kHL + b), context_);
    }
    // The channels of a photograph err alike, so between them they hold little more than one plane's worth of bits.
    const double lambda = kErrorsPerBit * squared_error(truths) / static_cast<double>(3 * small_[0].size());
    return FilterCoder(options_, bands_).encode(fits, std::clamp(lambda, 1e-20, 1e20), max_bytes, context_);
  }

  Channels decode(ByteView bytes, Index rows, Index cols) {
    const std::vector<std::vector<NodeFilter>> filters = FilterCoder(options_, bands_).decode(bytes);
    for (std::size_t b = 0; b < bands_.size(); ++b) bands_[b].apply(filters[b], context_);
    Channels large;
    for (std::size_t c = 0; c < small_.size(); ++c) {
      const Samples& small = small_[c];
      Samples plane = merge(options_.model, small, details_[c], 2 * small.rows(), 2 * small.cols(), context_);
      details_[c] = {};
      if (rows != plane.rows() || cols != plane.cols()) {
        plane = constrained(options_.model, small, plane.view().crop({0, 0, rows, cols}), context_);
      }
      if (const auto bounds = scale_.bounds()) keep_within(*bounds, options_.model, small, plane, context_);
      large.push_back(std::move(plane));
    }
    context_.report(1);
    return large;
  }

 private:
  double squared_error(const std::vector<Subbands>& truths) const {
    double sum = 0;
    for (std::size_t c = 0; c < truths.size(); ++c) {
      for (const auto band : {transform::kHL, transform::kLH, transform::kHH}) {
        for (Index y = 0; y < small_[c].rows(); ++y) {
          for (Index x = 0; x < small_[c].cols(); ++x) {
            const double error = truths[c][band](y, x) - details_[c][band](y, x);
            sum += error * error;
          }
        }
      }
    }
    return sum;
  }

  const HintOptions& options_;
  const Channels& small_;
  const Scale& scale_;
  TaskContext context_;
  std::vector<Subbands> details_;
  std::vector<BandFilters> bands_;
};

int octaves_between(const Axes& large, const Axes& small, const ArrayView& image, const ArrayView& reduced) {
  for (int octaves = 1; octaves <= 3; ++octaves) {
    if (reduced.shape == resized(image.shape, halved(large.rows, octaves), halved(large.cols, octaves))) return octaves;
  }
  throw ArgumentError(text("small has ", small.images, " x ", shape_text({small.rows, small.cols, small.channels}),
                           " samples: must be the image's ", large.images, " x ",
                           shape_text({large.rows, large.cols, large.channels}),
                           " with the rows and columns divided by 2, 4 or 8 and rounded up"));
}

HintOptions checked(HintOptions options) {
  require(options.taps == 3 || options.taps == 5 || options.taps == 7, "taps=", options.taps, ": must be 3, 5 or 7");
  require(options.quantize || !options.max_bytes, "max_bytes is given with quantize=False: it needs quantised filters");
  if (!options.quantize && !options.size) options.size = size_at(options.method, 0);
  height_of(options);  // Refuses other sizes.
  return options;
}

/// The bytes that the next part may have, beside those of `hints`, whose later parts are still empty.
Index allowance(const HintsFile& hints, const Stack& small, Index next, Index bytes_left) {
  const Index images_left = small.axes().images - next / hints.octaves;
  // Bytes spent on a small octave are enlarged with it, which makes up for its having fewer pixels.
  const Index octaves_left = hints.octaves - next % hints.octaves;
  const Index share = bytes_left / images_left / octaves_left;
  return share - (bit_width(share) > 7 && next + 1 < static_cast<Index>(hints.parts.size()) ? bit_width(share) / 7 : 0);
}

}  // namespace

void fit_hints(const Stack& originals, const Stack& reduced, std::optional<Index> bytes_left, HintsFile& hints,
               const MutableStack* enlarged, const TaskContext& context) {
  const Doubler doubled(base_options(hints.options));
  for (Index number = 0; number < reduced.axes().images; ++number) {
    const Scale scale = scale_of(reduced.image(number), hints.options.alpha);
    std::vector<Channels> pyramid;
    pyramid.push_back(read_channels(originals.image(number), scale, hints.options.alpha));
    while (static_cast<int>(pyramid.size()) < hints.octaves) {
      Channels half;
      for (const Samples& channel : pyramid.back())
        half.push_back(std::move(split(hints.options.model, channel, context)[0]));
      pyramid.push_back(std::move(half));
    }
    Channels current = read_channels(reduced.image(number), scale, hints.options.alpha);
    for (int i = 0; i < hints.octaves; ++i, pyramid.pop_back()) {
      const Index next = number * hints.octaves + i;
      const TaskContext part = octave_part(nth_part(context, number, reduced.axes().images), i, hints.octaves);
      Octave octave(hints.options, doubled, current, scale, part);
      const Channels& truth = pyramid.back();
      Bytes& bytes = hints.parts[next];
      bytes =
          octave.encode(truth, bytes_left ? std::optional(allowance(hints, reduced, next, *bytes_left)) : bytes_left);
      if (bytes_left) *bytes_left -= static_cast<Index>(bytes.size()) + (bit_width(bytes.size()) - 1) / 7;
      if (i + 1 < hints.octaves || enlarged) current = octave.decode(bytes, truth[0].rows(), truth[0].cols());
    }
    if (enlarged)
      write_channels(std::move(current), reduced.image(number), scale, hints.options.alpha, enlarged->image(number));
  }
}

void apply_hints(const Stack& source, const HintsFile& file, const MutableStack& target, const TaskContext& context) {
  const Doubler doubled(base_options(file.options));
  for (Index number = 0; number < source.axes().images; ++number) {
    const Scale scale = scale_of(source.image(number), file.options.alpha);
    Channels current = read_channels(source.image(number), scale, file.options.alpha);
    for (int i = 0; i < file.octaves; ++i) {
      const TaskContext part = octave_part(nth_part(context, number, source.axes().images), i, file.octaves);
      const int above = file.octaves - 1 - i;
      current = Octave(file.options, doubled, current, scale, part)
                    .decode(file.parts[number * file.octaves + i], halved(file.rows, above), halved(file.cols, above));
    }
    write_channels(std::move(current), source.image(number), scale, file.options.alpha, target.image(number));
  }
}

}  // namespace ondelet::restore

namespace ondelet {

Bytes upscale_hints(const ArrayView& image, const ArrayView& small, const HintOptions& options,
                    const Execution& execution) {
  using namespace restore;
  const StandardFloatMode float_mode;
  const Stack originals = input_stack("image", image);
  const Stack reduced = input_stack("small", small);
  const Axes& axes = originals.axes();
  require(axes.samples() > 0, "image has the shape ", shape_text(image.shape), ": must not be empty");
  HintsFile hints{checked(options), octaves_between(axes, reduced.axes(), image, small), axes.rows, axes.cols, 0, {}};
  check_alpha(options.alpha, axes.channels);
  require_finite("image", originals);
  require_finite("small", reduced);
  hints.fingerprint = fingerprint_of(reduced);
  hints.parts.resize(axes.images * hints.octaves);

  std::optional<Index> bytes_left;
  if (options.max_bytes) {
    const auto least = static_cast<Index>(write_hints(hints, reduced).size());
    require(*options.max_bytes >= least, "max_bytes=", *options.max_bytes, ": must be at least ", least);
    // The container's lengths grow by a byte for every seven bits.
    bytes_left = std::max<Index>(0, *options.max_bytes - least - kLengthFields * (bit_width(*options.max_bytes) / 7));
  }

  const TaskContext context(execution);
  fit_hints(originals, reduced, bytes_left, hints, nullptr, context);
  context.report(1);
  return write_hints(hints, reduced);
}

HintsInfo hints_info(const ArrayView& small, ByteView hints) {
  const restore::HintsFile file = restore::read_hints(hints, restore::input_stack("small", small));
  return {1 << file.octaves, file.options.model, file.rows, file.cols, file.options.alpha};
}

void upscale_with_hints(const ArrayView& small, ByteView hints, const MutableArrayView& out,
                        const Execution& execution) {
  using namespace restore;
  const StandardFloatMode float_mode;
  const Stack source = input_stack("small", small);
  require_finite("small", source);
  const HintsFile file = read_hints(hints, source);
  const MutableStack target = output_stack(out, small.type, resized(small.shape, file.rows, file.cols));
  apply_hints(source, file, target, TaskContext(execution));
}

}  // namespace ondelet
