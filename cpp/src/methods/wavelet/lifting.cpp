// Lossless coding with an update step that is designed for the image, or varies in space (Solé and Salembier 2007,
// §7.3).

#include <algorithm>
#include <cmath>
#include <optional>

#include "methods/options.hpp"
#include "methods/stream.hpp"
#include "methods/wavelet/band_coder.hpp"
#include "methods/wavelet/basis.hpp"
#include "methods/wavelet/designed_wavelet.hpp"
#include "methods/wavelet/methods.hpp"
#include "methods/wavelet/settings.hpp"
#include "ondelet/lifting_design.hpp"
#include "transform/pyramid.hpp"

namespace ondelet::methods::designed_lifting {
namespace {

using container::EncodeJob;
using container::StreamFormat;
using IntegerPlanes = std::vector<Plane<std::int32_t>>;

const std::vector<std::string> kUpdates = {"first", "second", "third", "varying", "5/3"};
const std::vector<std::string> kModels = {"ar1", "ar2", "image"};

/// No coefficient of 5/3 comes near this.
constexpr std::int32_t kMaxCoefficient = 1 << 24;
/// No sample of an integer transform lies beyond this.
constexpr std::int64_t kMaxThreshold = std::int64_t{1} << 32;

/// The update step as a file holds it. Weights are whole 256ths, so that the integer transform is exact everywhere.
struct Update {
  enum Kind { standard, designed, varying, given };

  Kind kind = standard;
  int background = 64;
  int foreground = 64;
  /// Among centred samples.
  std::int64_t threshold = 0;
  /// All the steps of a wavelet that was given, whose taps are whole 65536ths.
  std::optional<Wavelet> steps = std::nullopt;

  static int stored(double weight) {
    return static_cast<int>(std::clamp(std::floor(256 * weight + 0.5), -128.0, 127.0));
  }

  Wavelet wavelet() const {
    if (kind == given) return *steps;
    if (kind == varying) {
      return Wavelet::space_varying({static_cast<double>(threshold), background / 256.0, foreground / 256.0});
    }
    Lifting lifting = transform::cdf53();
    lifting.steps[1].taps.assign(2, background / 256.0);
    return Wavelet::from_lifting(lifting);
  }

  void write(container::ByteWriter& writer, int levels) const {
    writer.fixed(levels | kind << 4, 1);
    if (kind == given) write_taps(writer, *steps);
    if (kind == designed || kind == varying) writer.fixed(background + 128, 1);
    if (kind != varying) return;
    writer.fixed(foreground + 128, 1);
    writer.signed_varint(threshold);
  }

  static Update read(container::ByteReader& reader, int& levels) {
    const auto byte = static_cast<int>(reader.fixed(1));
    check_bitstream(byte >> 4 <= given, "the kind of update is unknown");
    levels = byte & 15;
    Update update{static_cast<Kind>(byte >> 4)};
    if (update.kind == given) {
      update.steps = read_taps(reader);
      check_bitstream(update.steps->lifting().has_value(), "the wavelet has no lifting steps");
      return update;
    }
    if (update.kind != standard) update.background = static_cast<int>(reader.fixed(1)) - 128;
    if (update.kind != varying) return update;
    update.foreground = static_cast<int>(reader.fixed(1)) - 128;
    update.threshold = reader.signed_varint();
    return update;
  }
};

/// The sample value that is zero among centred samples.
int centre_of(const StreamFormat& format) { return is_signed_integer(format.type) ? 0 : 1 << (format.bit_depth - 1); }

Update given_update(const EncodeJob& job, const Wavelet& wavelet) {
  if (const auto& varying = wavelet.varying_update()) {
    const auto threshold = static_cast<std::int64_t>(std::floor(std::clamp(varying->threshold, -1e9, 1e9)));
    return {Update::varying, Update::stored(varying->background), Update::stored(varying->foreground),
            threshold - centre_of(job.format)};
  }
  require(wavelet.lifting().has_value(), "wavelet='", wavelet.name(), "': the method needs one with lifting steps");
  Lifting lifting{wavelet.lifting()->steps};
  for (LiftingStep& step : lifting.steps) {
    for (double& tap : step.taps) tap = std::round(65536 * tap) / 65536;
  }
  Update update{Update::given};
  update.steps = as_stored(Wavelet::from_lifting(lifting));
  return update;
}

/// The weight for the whole image, or for the samples where `mask` is set. Nothing if the model is singular, as that of
/// a checkerboard is.
std::optional<int> designed_weight(const EncodeJob& job, const Plane<double>& image, const Plane<std::uint8_t>* mask) {
  constexpr Index kLags = 16;
  const std::string& model = text_of(job.options, "model");
  const Index measured = model == "image" ? kLags : 3;
  std::vector<double> lags =
      mask ? masked_autocorrelation({image}, {*mask}, measured) : image_autocorrelation({image}, measured);
  try {
    if (model != "image") lags = ar_autocorrelation(fit_ar(lags, model == "ar1" ? 1 : 2), kLags);
    const auto design = static_cast<UpdateDesign>(1 + choice_of(job.options, "update", kUpdates));
    return Update::stored(design_update(lags, design).lifting()->steps.back().taps[0]);
  } catch (const ArgumentError&) {
    require(flag_of(job.options, "fallback"), "model='", model, "': is singular for this image, and fallback is off");
    return std::nullopt;
  }
}

Update asked_update(const EncodeJob& job, const Plane<std::int32_t>& plane) {
  const std::string& name = text_of(job.options, "update");
  const std::string& wavelet = text_of(job.options, "wavelet");
  const bool by_region = flag_of(job.options, "regions");
  require(wavelet.empty() || (name == kUpdates[0] && !by_region), "wavelet takes the place of update and regions");
  require(!by_region || (name != "5/3" && name != "varying"), "regions: needs one of the three designs, not update='",
          name, "'");
  if (!wavelet.empty()) return given_update(job, parse_wavelet(wavelet));
  if (name == "5/3") return {};
  const int threshold = integer_of(job.options, "threshold") - centre_of(job.format);
  if (name == "varying") {
    return {Update::varying, Update::stored(real_of(job.options, "background")),
            Update::stored(real_of(job.options, "foreground")), threshold};
  }

  Plane<double> image(plane.rows(), plane.cols());
  for (Index y = 0; y < plane.rows(); ++y) std::copy_n(plane.row(y), plane.cols(), image.row(y));
  if (!by_region) {
    const std::optional<int> weight = designed_weight(job, image, nullptr);
    return weight ? Update{Update::designed, *weight} : Update{};
  }
  // §7.3.2: each side of the threshold has a model and a weight of its own.
  const auto weight_of = [&](bool foreground) {
    Plane<std::uint8_t> mask(plane.rows(), plane.cols());
    for (Index y = 0; y < plane.rows(); ++y) {
      for (Index x = 0; x < plane.cols(); ++x) mask(y, x) = (plane(y, x) > threshold) == foreground;
    }
    return designed_weight(job, image, &mask).value_or(Update{}.background);
  };
  return {Update::varying, weight_of(false), weight_of(true), threshold};
}

std::int32_t bounded(std::int64_t value) {
  return static_cast<std::int32_t>(std::clamp<std::int64_t>(value, -kMaxCoefficient, kMaxCoefficient));
}

/// JPEG 2000's reversible colour transform if `forward`, and else its inverse.
void transform_colors(const StreamFormat& format, IntegerPlanes& planes, bool forward) {
  if (format.color != Color::rgb || format.channels != 3) return;
  for (Index y = 0; y < format.rows; ++y) {
    for (Index x = 0; x < format.cols; ++x) {
      const std::int32_t a = bounded(planes[0](y, x));
      const std::int32_t b = bounded(planes[1](y, x));
      const std::int32_t c = bounded(planes[2](y, x));
      const std::int32_t green = a - ((b + c) >> 2);
      planes[0](y, x) = forward ? (a + 2 * b + c) >> 2 : b + green;
      planes[1](y, x) = forward ? a - b : green;
      planes[2](y, x) = forward ? c - b : c + green;
    }
  }
}

std::int64_t predicted(PlaneView<const std::int32_t> low, Index y, Index x) {
  if (y == 0 || x == 0) return y > 0 ? low(y - 1, x) : x > 0 ? low(y, x - 1) : 0;
  return (std::int64_t{low(y - 1, x)} + low(y, x - 1)) >> 1;
}

/// The bands of a transformed plane, from the coarsest. The low one goes as the errors of a prediction, and a writer
/// leaves it so.
template <class Io>
void code_plane(Io& io, BandCoder& coder, PlaneView<std::int32_t> plane, int levels, const TaskContext& context) {
  const PlaneView<std::int32_t> low = plane.crop(transform::low_band_rect(plane.rows, plane.cols, levels));
  for (Index i = low.size() - 1; i >= 0 && Io::kWrites; --i) {
    low(i / low.cols, i % low.cols) -= predicted(low, i / low.cols, i % low.cols);
  }
  coder.code(io, low, context);
  for (Index i = 0; i < low.size() && !Io::kWrites; ++i) {
    std::int32_t& value = low(i / low.cols, i % low.cols);
    value = bounded(value + predicted(low, i / low.cols, i % low.cols));
  }
  for (int level = levels - 1; level >= 0; --level) {
    const auto bands = transform::packed_bands(plane.crop(transform::low_band_rect(plane.rows, plane.cols, level)));
    for (const int band : {transform::kHL, transform::kLH, transform::kHH}) coder.code(io, bands[band], context);
  }
}

bool is_bounded(PlaneView<const std::int32_t> plane) {
  for (Index y = 0; y < plane.rows; ++y) {
    const auto inside = [](std::int32_t value) { return bounded(value) == value; };
    if (!std::all_of(plane.row(y), plane.row(y) + plane.cols, inside)) return false;
  }
  return true;
}

/// Nothing, if the update makes the coefficients grow out of range.
std::optional<Bytes> encode_with(const Update& update, int levels, const IntegerPlanes& planes,
                                 const TaskContext& context) {
  SymbolWriter writer;
  BandCoder coder;
  for (const Plane<std::int32_t>& samples : planes) {
    auto plane = Plane<std::int32_t>::copy_of(samples);
    transform::analyze_pyramid(update.wavelet(), levels, plane.view(), context);
    if (!is_bounded(plane)) return std::nullopt;
    code_plane(writer, coder, plane, levels, context);
  }
  container::ByteWriter piece;
  update.write(piece, levels);
  piece.append(writer.finish());
  return piece.finish();
}

container::EncodedStream encode(const EncodeJob& job, const TaskContext& context) {
  IntegerPlanes planes;
  for (Index channel = 0; channel < job.format.channels; ++channel) {
    planes.push_back(read_channel(job.format, job.images[0], channel));
  }
  transform_colors(job.format, planes, true);
  const Update updates[] = {{}, asked_update(job, planes[0])};
  if (!flag_of(job.options, "fallback")) {
    std::optional<Bytes> piece = encode_with(updates[1], levels_of(job), planes, context);
    require(piece.has_value(), "levels=", levels_of(job), ": the coefficients grow out of range, and fallback is off");
    return {{std::move(*piece)}, 0};
  }
  // The designs minimise gradients and not bits, and lose on some images: 5/3 is kept if it is smaller.
  std::optional<Bytes> pieces[2];
  context.parallel_for(updates[1].kind == Update::standard ? 1 : 2,
                       [&](Index i) { pieces[i] = encode_with(updates[i], levels_of(job), planes, context.serial()); });
  return {{std::move(*pieces[pieces[1] && pieces[1]->size() < pieces[0]->size()])}, 0};
}

IntegerPlanes rebuild(const StreamFormat& format, ByteView piece, const TaskContext& context) {
  container::ByteReader header(piece);
  int levels = 0;
  const Wavelet wavelet = Update::read(header, levels).wavelet();
  SymbolReader reader(header.rest());
  BandCoder coder;
  IntegerPlanes planes;
  for (Index channel = 0; channel < format.channels; ++channel) {
    const PlaneView<std::int32_t> plane = planes.emplace_back(format.rows, format.cols);
    code_plane(reader, coder, plane, levels, context);
    check_bitstream(is_bounded(plane), "a coefficient is out of range");
    transform::synthesize_pyramid(wavelet, levels, plane, context);
  }
  transform_colors(format, planes, false);
  return planes;
}

void decode(const container::DecodeJob& job, const TaskContext& context) {
  read_piece(job, 16, Cut::is_lost, [&](ByteView piece) {
    IntegerPlanes planes = rebuild(job.format, piece, context);
    for (Index channel = 0; channel < job.format.channels; ++channel) {
      write_channel(job.format, std::move(planes[channel]), job.images[0], channel);
    }
  });
}

}  // namespace

void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices) {
  container::ByteReader header(piece);
  Update update = Update::read(header, choices.levels);
  update.threshold = std::clamp<std::int64_t>(update.threshold, -kMaxThreshold, kMaxThreshold) + centre_of(format);
  choices.wavelet = update.kind == Update::standard ? Wavelet("cdf5/3") : update.wavelet();
  choices.bands = Basis(*choices.wavelet, choices.levels, format.rows, format.cols).described_leaves();
  constexpr const char* kKindNames[] = {"5/3", "designed", "varying", "given"};
  choices.parameters["update"] = std::string(kKindNames[update.kind]);
  if (update.kind == Update::designed) choices.parameters["weight"] = update.background / 256.0;
  if (update.kind != Update::varying) return;
  choices.parameters["background"] = update.background / 256.0;
  choices.parameters["foreground"] = update.foreground / 256.0;
  choices.parameters["threshold"] = update.threshold;
}

container::Coder method(int id) {
  const VaryingUpdate paper;
  const MethodInfo info{
      "lifting",
      "Lossless, with an update step designed for the image (Solé and Salembier 2007).",
      {choice_option("update", "one of the three designs, the space-varying step, or that of 5/3", kUpdates),
       choice_option("model", "the autocorrelation that a design is given", kModels),
       levels_option(4),
       integer_option("threshold", "for varying and regions: the sample value above which the foreground begins", 50,
                      -32768, 65535),
       real_option("background", "for varying: the background's weight", paper.background, 0, 0.25),
       real_option("foreground", "for varying: the foreground's weight", paper.foreground, 0, 0.25),
       flag_option("regions", "design one weight for the background and one for the foreground", false),
       {"wavelet",
        "a Wavelet with lifting steps, such as one designed for a class of images, in place of update",
        std::string(),
        0,
        0,
        {}},
       fallback_option("the update of 5/3")}};
  container::Coder coder = wavelet_method(id, info, encode, decode);
  coder.targets = {container::Target::lossless};
  coder.version_for = [](const MethodOptions& options) { return text_of(options, "wavelet").empty() ? 1 : 2; };
  return coder;
}

}  // namespace ondelet::methods::designed_lifting
