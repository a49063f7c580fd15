#include "methods/wavelet/embedded.hpp"

#include <cmath>
#include <limits>

#include "methods/options.hpp"
#include "methods/stream.hpp"
#include "methods/wavelet/rate_estimate.hpp"

namespace ondelet::methods {
namespace {

using container::EncodedStream;
using container::EncodeJob;
using container::StreamFormat;

constexpr Index kDecoderBytesPerSample = 64;
/// Of the progress. The forest is grown before, and a decoder has the transform left.
constexpr double kTreesBegin = 0.25;
constexpr double kTreesEnd = 0.8;

/// The thresholds: powers of two times the finest step, of which at most kMaxBitPlanes are coded.
struct BitPlaneRange {
  static constexpr int kStoredBits = 6;

  int height = 0;

  int planes() const { return std::min(height, kMaxBitPlanes); }
  float unit(const StreamFormat& format) const { return std::ldexp(finest_step(format), height - planes()); }
};

BitPlaneRange range_of(const StreamFormat& format, const CoefficientBuffer& buffer) {
  float peak = 0;
  for (const float value : buffer.values) peak = std::max(peak, std::abs(value));
  return {bit_width(static_cast<std::uint64_t>(std::min(peak / finest_step(format), 0x1p62)))};
}

template <class Io>
SignificantList code_trees(Io& io, const EmbeddedTrees& trees, BitPlaneRange& range, const BitPlanes& source,
                           const TaskContext& context) {
  try {
    range.height = static_cast<int>(io.bits(range.height, BitPlaneRange::kStoredBits));
  } catch (const EndOfStream&) {
    return {};
  }
  return code_bit_planes(io, {trees.coder, trees.forest, trees.layout}, source, range.planes(), context);
}

/// Gives prefixes of one stream, coding no more of it than they call for.
class GrowingStream {
 public:
  GrowingStream(const StreamFormat& format, const EmbeddedTrees& trees, const CoefficientBuffer& buffer,
                TaskContext context)
      : trees_(trees),
        context_(std::move(context)),
        range_(range_of(format, buffer)),
        unit_(range_.unit(format)),
        source_(trees.forest, buffer.values.data(), unit_) {}

  /// If more has to be coded, `reserve` bytes are.
  ByteView prefix(Index size, Index reserve) {
    if (size > limit_ && static_cast<Index>(bytes_.size()) == limit_) {
      limit_ = reserve;
      EmbeddedWriter writer(limit_, trees_.arithmetic, context_);
      code_trees(writer, trees_, range_, source_, context_);
      bytes_ = writer.finish();
    }
    return {bytes_.data(), std::clamp<Index>(size, 0, static_cast<Index>(bytes_.size()))};
  }

  /// The prefix that ends with the plane of this threshold.
  Bytes down_to(double threshold) {
    EmbeddedWriter writer(std::numeric_limits<Index>::max(), trees_.arithmetic, context_);
    writer.stop_after_plane(std::ilogb(threshold / unit_));
    code_trees(writer, trees_, range_, source_, context_);
    return writer.finish();
  }

 private:
  const EmbeddedTrees& trees_;
  TaskContext context_;
  BitPlaneRange range_;
  float unit_;
  BitPlanes source_;
  Index limit_ = 0;
  Bytes bytes_;
};

Bytes joined(Bytes header, ByteView body) {
  header.insert(header.end(), body.data, body.data + body.size);
  return header;
}

}  // namespace

OptionInfo arithmetic_option() {
  return flag_option("arithmetic", "code the decisions arithmetically, rather than at one bit each", true);
}

OptionInfo last_plane_option() {
  return fixed_option("threshold", "the last bit plane's threshold, rounded down to a power of two");
}

void describe_embedded(const Settings& settings, MethodChoices& choices) {
  settings.describe(choices);
  choices.parameters["arithmetic"] = (settings.flags & kArithmeticFlag) != 0;
}

double last_threshold(const EncodeJob& job, const CoefficientBuffer& buffer) {
  const double given = real_of(job.options, "threshold");
  return given > 0 ? std::ldexp(1.0, std::ilogb(given)) : estimate_rate(job, buffer).threshold;
}

Settings embedded_settings(const EncodeJob& job) {
  check_target(job, real_of(job.options, "threshold") > 0, "threshold");
  fixed_value(job, "threshold", finest_step(job.format));
  return Settings::of(job, flag_of(job.options, "arithmetic") ? kArithmeticFlag : 0);
}

EncodedStream encode_embedded(const EncodeJob& job, const Bytes& header, const EmbeddedTrees& trees,
                              const CoefficientBuffer& buffer, const PieceDecoder& decode, const TaskContext& context) {
  const bool sized = job.target == container::Target::bytes;
  GrowingStream stream(job.format, trees, buffer, sized ? context.part(kTreesBegin, 1) : context.silent());
  if (sized) {
    const Index size = byte_budget(job) - static_cast<Index>(header.size());
    return {{joined(header, stream.prefix(size, size))}, 0};
  }
  if (job.target == container::Target::fixed) return {{joined(header, stream.down_to(last_threshold(job, buffer)))}, 0};
  // The parameter is the reciprocal of the length.
  const double longest = 16.0 * static_cast<double>(buffer.values.size()) + 64;
  rd::Search search = step_search(job, 1 / longest, 2);
  search.guess = 1 / (estimate_rate(job, buffer).bytes + 1);
  const auto cut = [&](double parameter) {
    const auto size = static_cast<Index>(1 / parameter);
    return joined(header, stream.prefix(size, size + size / 4));
  };
  return encode_to_target(job, context, search, cut,
                          [&](ByteView piece) { return decode(job.format, piece, context.silent()); });
}

CoefficientBuffer decode_trees(const StreamFormat& format, const EmbeddedTrees& trees, ByteView bytes,
                               const TaskContext& context) {
  EmbeddedReader reader(bytes, trees.arithmetic, context.part(kTreesBegin, kTreesEnd));
  BitPlaneRange range;
  const SignificantList significant = code_trees(reader, trees, range, {}, context);
  CoefficientBuffer buffer(trees.layout);
  significant.rebuild(trees.forest, range.unit(format), buffer.values.data());
  return buffer;
}

void decode_embedded(const container::DecodeJob& job, const PieceDecoder& decode, const TaskContext& context) {
  decode_piece(
      job, kDecoderBytesPerSample, [&](ByteView piece) { return decode(job.format, piece, context); }, Cut::decodes);
}

}  // namespace ondelet::methods
