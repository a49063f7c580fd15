#include <algorithm>
#include <cmath>
#include <optional>
#include <string>

#include "api/encode/encode_candidate.hpp"
#include "api/encode/lossless_estimate.hpp"
#include "api/encode/numeric_targets.hpp"
#include "api/encode/prepare.hpp"
#include "api/encode/probe.hpp"
#include "api/encode/request.hpp"
#include "base/float_mode.hpp"
#include "ondelet/codec.hpp"

namespace ondelet {
namespace api {
namespace {

using container::Target;

// No lossy file is to be larger than the lossless one by more than this share.
constexpr double kMaxExcess = 0.02;
// The lossless file is made too when the lossy one reaches this share of its estimate, less a few bytes of headers.
constexpr double kCloseShare = 0.55;
constexpr double kHeaderBytes = 64;
// Under a bound one estimate serves for both files, and its errors cancel. They are close if rounding saves less than
// both this share and these bits a sample.
constexpr double kCloseSaving = 0.1;
constexpr double kCloseBits = 0.4;
// Bytes that take fewer bits each are likely to be drawn, and rounding roughens their gradients.
constexpr double kPlainBits = 1.5;
// A bound that leaves floats more than this share of their bytes may be finer than they are.
constexpr double kLeastOfRaw = 0.6;

/// What stating a bound and the ends of the range can add to a header. A tiny file does not give its bound up for
/// these.
Index bound_bytes(const container::Header& header) {
  return 13 + 4 * size_of(header.type) + (header.rounding.varies() ? 40 : 0);
}

bool is_drawn(const Request& request) {
  const Index colors = request.stack.axes().channels - (container::has_alpha(request.header.color) ? 1 : 0);
  return size_of(request.header.type) <= 2 && looks_drawn(request.stack, colors);
}

// Rounding breaks up smooth ramps, and cannot merge values that lie further apart than the bound.
EncodeCandidate best_bounded_candidate(const Request& request, const TaskContext& context) {
  if (request.stack.axes().samples() == 0) return {request, Target::max_error, context};
  const LosslessEstimate estimate(request.stack);
  const double step = typical_step(request);
  const double lossless_bytes = estimate.bytes();
  const double bytes_in_bit = static_cast<double>(request.stack.axes().samples()) / 8;
  const double saved = lossless_bytes - estimate.bytes(step) - kHeaderBytes / 4;
  const bool close = saved < std::min(kCloseSaving * lossless_bytes, kCloseBits * bytes_in_bit) ||
                     (size_of(request.header.type) == 1 && lossless_bytes < kPlainBits * bytes_in_bit) ||
                     is_drawn(request);
  EncodeCandidate bounded(request, Target::max_error, context.part(0, close ? 0.5 : 1));
  // Floats of many magnitudes are estimated too high.
  const double raw_bytes = 8 * bytes_in_bit * static_cast<double>(size_of(request.header.type));
  const double least =
      is_float(request.header.type) ? std::min(lossless_bytes, kLeastOfRaw * raw_bytes) : lossless_bytes;
  if (!close && static_cast<double>(bounded.size()) < least) return bounded;
  EncodeCandidate lossless(request, Target::lossless, close ? context.part(0.5, 1) : context.silent());
  const bool exceeds = static_cast<double>(bounded.size() - bound_bytes(request.header)) >
                       (1 + kMaxExcess) * static_cast<double>(lossless.size());
  return exceeds ? std::move(lossless) : std::move(bounded);
}

EncodeCandidate best_drifting_candidate(const Request& request, const TaskContext& context) {
  EncodeCandidate best = best_bounded_candidate(request, context.part(0, 0.2));
  const Axes& axes = request.stack.axes();
  if (axes.samples() == 0) return best;
  const auto keep_smaller = [&](const Aim& aim, const TaskContext& part) {
    EncodeCandidate other(request, aim, part);
    if (other.size() < best.size()) best = std::move(other);
  };
  Aim aim(request, Target::max_error);
  // The grid is to have the same chance to use the image next door.
  if (axes.images > 1 && !request.max_run && best.run_length() == 1) keep_smaller(aim.joined(), context.part(0.2, 0.4));
  aim.in_runs = true;
  keep_smaller(aim, context.part(0.4, 1));
  return best;
}

// A lossless file meets any quality and PSNR, so it wins whenever it fits the size or is the smaller one.
EncodeCandidate best_picture_candidate(const Request& request, const TaskContext& context) {
  const bool sized = request.target == Target::bytes;
  const double close_size = kCloseShare * LosslessEstimate(request.stack).bytes() - kHeaderBytes;
  std::optional<EncodeCandidate> exact;
  if ((sized && request.goal >= close_size) || is_drawn(request)) {
    exact.emplace(request, Target::lossless, context.part(0, 0.5));
    if (sized && exact->meets_target()) return std::move(*exact);
  }

  EncodeCandidate lossy(request, request.target, context.part(exact ? 0.5 : 0, 1));
  if (!exact && (static_cast<double>(lossy.size()) >= close_size || !lossy.meets_target())) {
    exact.emplace(request, Target::lossless, context.silent());
  }
  if (exact && (exact->size() <= lossy.size() || (exact->meets_target() && (sized || !lossy.meets_target())))) {
    return std::move(*exact);
  }
  return lossy;
}

EncodeCandidate best_default_candidate(const Request& request, const Execution& execution, const TaskContext& context) {
  if (request.target == Target::max_error) {
    return request.allow_drift ? best_drifting_candidate(request, context) : best_bounded_candidate(request, context);
  }
  if (request.target == Target::lossless || request.header.type == SampleType::boolean ||
      request.stack.axes().samples() == 0) {
    return {request, Target::lossless, context};
  }
  if (is_numeric(request)) return best_numeric_candidate(request, execution, context);
  if (!takes_runs_for_quality(request)) return best_picture_candidate(request, context);
  return smaller_in_runs(request, best_picture_candidate(request, context.part(0, 0.4)), execution,
                         context.part(0.4, 1));
}

std::string what_can_be_met(const EncodeCandidate& candidate, const Request& request, const EncodeOptions& options) {
  if (options.psnr) {
    return text("psnr=", *options.psnr, ": method='", options.method, "' reaches at most ",
                std::floor(candidate.psnr() * 100) / 100, " dB on this image");
  }
  const bool guessed_alpha = !options.color && container::has_alpha(request.header.color) && is_numeric(request);
  const std::string smallest =
      text(guessed_alpha ? ": the last channel is kept exactly as an alpha, unless color='channels', so" : ":",
           " the smallest file for this image and these options has ", candidate.size(), " bytes");
  if (options.max_bytes) return text("max_bytes=", *options.max_bytes, smallest);
  const auto pixels = static_cast<double>(request.stack.axes().pixels());
  if (pixels == 0) return text("bpp=", *options.bpp, smallest, ", and there are no pixels");
  // Rounded up to four digits, so that the rate named can be met.
  const double bpp = 8 * static_cast<double>(candidate.size()) / pixels;
  const double unit = std::pow(10.0, std::floor(std::log10(bpp)) - 3);
  return text("bpp=", *options.bpp, smallest, ", which needs bpp=", (std::floor(bpp / unit) + 1) * unit);
}

}  // namespace
}  // namespace api

Bytes encode(const ArrayView& image, const EncodeOptions& options) {
  const StandardFloatMode mode;
  const TaskContext context(options.execution);
  const api::Request request(image, options, context);
  api::EncodeCandidate candidate = request.published ? api::EncodeCandidate(request, request.target, context)
                                                     : api::best_default_candidate(request, options.execution, context);
  if (!candidate.meets_target()) throw ArgumentError(api::what_can_be_met(candidate, request, options));
  Bytes file = std::move(candidate).write();
  context.report(1);
  return file;
}

}  // namespace ondelet
