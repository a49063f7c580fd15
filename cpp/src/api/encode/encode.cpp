#include <cmath>
#include <optional>
#include <string>

#include "api/encode/encode_candidate.hpp"
#include "api/encode/probe.hpp"
#include "api/encode/request.hpp"
#include "base/float_mode.hpp"
#include "ondelet/codec.hpp"

namespace ondelet {
namespace api {
namespace {

using container::Target;

// With this share of the raw size to spend, a photograph may well fit without loss.
constexpr double kGenerousShare = 0.5;
// A lossy coder that leaves this much of a size unused has run out of things to code.
constexpr double kUnusedShare = 0.1;

bool exact_may_win(const Request& request) {
  const Axes& axes = request.stack.axes();
  const double raw_bytes = static_cast<double>(axes.samples()) * request.header.bit_depth / 8;
  if (request.target == Target::bytes && request.goal >= kGenerousShare * raw_bytes) return true;
  return looks_drawn(request.stack, axes.channels - (container::has_alpha(request.header.color) ? 1 : 0));
}

// A lossless file meets any quality and PSNR, so it wins whenever it fits the size or is the smaller one.
EncodeCandidate best_default_candidate(const Request& request, const TaskContext& context) {
  if (request.target == Target::max_error) return {request, Target::max_error, context};
  const auto exact_candidate = [&](const TaskContext& part) {
    return EncodeCandidate(request, Target::lossless, part);
  };
  if (request.target == Target::lossless || request.header.type == SampleType::boolean ||
      request.stack.axes().samples() == 0) {
    return exact_candidate(context);
  }

  const bool sized = request.target == Target::bytes;
  std::optional<EncodeCandidate> exact;
  if (exact_may_win(request)) exact = exact_candidate(context.part(0, 0.5));
  if (exact && sized && exact->meets_target()) return std::move(*exact);

  EncodeCandidate lossy(request, request.target, context.part(exact ? 0.5 : 0, 1));
  const bool saturated = sized && static_cast<double>(lossy.size()) < (1 - kUnusedShare) * request.goal;
  if (!exact && (saturated || !lossy.meets_target())) exact = exact_candidate(context.silent());
  if (exact && (exact->size() <= lossy.size() || (exact->meets_target() && (sized || !lossy.meets_target())))) {
    return std::move(*exact);
  }
  return lossy;
}

std::string what_can_be_met(const EncodeCandidate& candidate, const Request& request, const EncodeOptions& options) {
  if (options.psnr) {
    return text("psnr=", *options.psnr, ": method='", options.method, "' reaches at most ",
                std::floor(candidate.psnr() * 100) / 100, " dB on this image");
  }
  const std::string smallest =
      text(": the smallest file for this image and these options has ", candidate.size(), " bytes");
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
                                                     : api::best_default_candidate(request, context);
  if (!candidate.meets_target()) throw ArgumentError(api::what_can_be_met(candidate, request, options));
  Bytes file = std::move(candidate).write();
  context.report(1);
  return file;
}

}  // namespace ondelet
