// SPIHT and EZW on the caller's coefficients. docs/guide/building-a-coder.md gives the three bytes of the header.

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/check.hpp"
#include "base/float_mode.hpp"
#include "container/bytes.hpp"
#include "methods/coding/arrays.hpp"
#include "methods/coding/coefficient_trees.hpp"
#include "methods/wavelet/tree_coding.hpp"

namespace ondelet::coding {
namespace {

using methods::TreeCoder;

struct EmbeddedHeader {
  static constexpr Index kBytes = 3;
  static constexpr int kMaxExponent = 960;

  TreeCoder coder = TreeCoder::ezw;
  bool arithmetic = true;
  int planes = 0;
  /// The last plane's threshold is 2^exponent.
  int exponent = 0;

  Bytes write() const {
    container::ByteWriter writer;
    writer.fixed(planes | static_cast<int>(arithmetic) << 5 | static_cast<int>(coder) << 6, 1);
    writer.fixed(exponent + kMaxExponent, 2);
    return writer.finish();
  }

  static EmbeddedHeader read(container::ByteReader& reader, TreeCoder coder) {
    const auto byte = static_cast<int>(reader.fixed(1));
    const EmbeddedHeader header{coder, (byte >> 5 & 1) != 0, byte & 31,
                                static_cast<int>(reader.fixed(2)) - kMaxExponent};
    check_bitstream(byte >> 6 == static_cast<int>(coder), "the bytes are not from this coder");
    check_bitstream(header.planes <= methods::kMaxBitPlanes && header.exponent <= kMaxExponent,
                    "the bit planes are out of range");
    return header;
  }
};

/// The largest |value| * norm.
double weighted_peak(const Coefficients& coefficients) {
  double peak = 0;
  for (std::size_t band = 0; band < coefficients.bands().size(); ++band) {
    const double norm = coefficients.bands()[band].norm;
    read_runs("c", coefficients.data(band), [&](Index /*first*/, const double* values, Index count) {
      for (Index i = 0; i < count; ++i) {
        require(std::abs(values[i]) * norm < 0x1p960, "c holds ", values[i], ": must be finite, and under 2^960");
        peak = std::max(peak, std::abs(values[i]) * norm);
      }
    });
  }
  return peak;
}

/// That of the last plane, if none is asked for: an integer's error then stays under a half.
double default_threshold(const Coefficients& coefficients, double peak) {
  if (is_float(coefficients.type())) return std::ldexp(peak, 1 - std::numeric_limits<float>::digits);
  double least_norm = std::numeric_limits<double>::max();
  for (const Band& band : coefficients.bands()) least_norm = std::min(least_norm, band.norm);
  return least_norm / 4;
}

Bytes encode_with(TreeCoder coder, const Coefficients& coefficients, const BitPlaneOptions& options,
                  const Execution& execution) {
  const StandardFloatMode mode;
  const Index max_bytes = options.max_bytes.value_or(std::numeric_limits<Index>::max());
  require(max_bytes >= 0, "max_bytes=", max_bytes, ": must not be negative");
  const double peak = weighted_peak(coefficients);
  const double threshold = options.threshold.value_or(default_threshold(coefficients, peak));
  require(!options.threshold || (threshold > 0 && std::isfinite(threshold)), "threshold=", threshold,
          ": must be positive and finite");

  constexpr int kMaxExponent = EmbeddedHeader::kMaxExponent;
  const auto octave = [](double value) { return std::clamp(std::ilogb(value), -kMaxExponent, +kMaxExponent); };
  EmbeddedHeader header{coder, options.arithmetic};
  header.exponent = peak == 0 ? 0 : std::max(octave(threshold), octave(peak) + 1 - methods::kMaxBitPlanes);
  const CoefficientTrees trees(coefficients);
  const methods::BitPlanes source(trees.forest(), trees.gather(coefficients, header.exponent).data(), 1);
  header.planes = source.count;

  const TaskContext context(execution);
  Bytes bytes = header.write();
  // No decision takes over 12 bits, and a coefficient has at most three in a plane.
  const Index longest = Index{5} * (header.planes + 1) * trees.forest().size() + 8;
  const Index room = std::min(max_bytes - EmbeddedHeader::kBytes, longest);
  if (room > 0 && header.planes > 0) {
    methods::EmbeddedWriter writer(room, options.arithmetic, context);
    code_bit_planes(writer, {coder, trees.forest(), trees.layout()}, source, header.planes, context);
    const Bytes body = writer.finish();
    bytes.insert(bytes.end(), body.begin(), body.end());
  }
  bytes.resize(std::min(static_cast<Index>(bytes.size()), max_bytes));
  context.report(1);
  return bytes;
}

void decode_with(TreeCoder coder, ByteView data, Coefficients& coefficients, const Execution& execution) {
  const StandardFloatMode mode;
  container::ByteReader bytes(data);
  const EmbeddedHeader header =
      data.size < EmbeddedHeader::kBytes ? EmbeddedHeader{} : EmbeddedHeader::read(bytes, coder);
  const TaskContext context(execution);
  const CoefficientTrees trees(coefficients);
  methods::EmbeddedReader reader(bytes.rest(), header.arithmetic, context);
  std::vector<float> values(trees.layout().size());
  code_bit_planes(reader, {coder, trees.forest(), trees.layout()}, {}, header.planes, context)
      .rebuild(trees.forest(), 1, values.data());
  trees.scatter(values, header.exponent, coefficients);
  context.report(1);
}

}  // namespace

Bytes spiht_encode(const Coefficients& coefficients, const BitPlaneOptions& options, const Execution& execution) {
  return encode_with(TreeCoder::spiht, coefficients, options, execution);
}

void spiht_decode(ByteView data, Coefficients& coefficients, const Execution& execution) {
  decode_with(TreeCoder::spiht, data, coefficients, execution);
}

Bytes ezw_encode(const Coefficients& coefficients, const BitPlaneOptions& options, const Execution& execution) {
  return encode_with(TreeCoder::ezw, coefficients, options, execution);
}

void ezw_decode(ByteView data, Coefficients& coefficients, const Execution& execution) {
  decode_with(TreeCoder::ezw, data, coefficients, execution);
}

}  // namespace ondelet::coding
