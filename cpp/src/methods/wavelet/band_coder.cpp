#include "methods/wavelet/band_coder.hpp"

#include <algorithm>
#include <cstdlib>
#include <vector>

namespace ondelet::methods {
namespace {

/// Magnitudes count for no more than this in a context, which keeps sums in range.
constexpr std::uint32_t kMaxInContext = 1 << 20;

/// 0, 1, 2, 3, then two classes to an octave.
int half_octave(std::uint32_t value) {
  if (value < 4) return static_cast<int>(value);
  const int width = bit_width(value);
  return 2 * width - 2 + static_cast<int>((value >> (width - 2)) & 1);
}

bool has_nonzero(PlaneView<const std::int32_t> band) {
  for (Index y = 0; y < band.rows; ++y) {
    if (std::any_of(band.row(y), band.row(y) + band.cols, [](std::int32_t value) { return value != 0; })) return true;
  }
  return false;
}

struct Neighbour {
  std::uint32_t magnitude = 0;
  /// A fading mean of the magnitudes above and to the left, in 1/1024.
  std::uint32_t local_mean = 0;
  int sign = 0;
};

}  // namespace

/// `near` is about ten times the mean magnitude of the nearest neighbours, and `far` is their local_mean.
template <class Io>
std::int32_t BandCoder::code_magnitude(Io& io, std::int32_t magnitude, std::uint32_t near, std::uint32_t far) {
  // Among small values the local_mean is a context of its own; among large ones it steadies the estimate.
  const bool small = near < 8;
  const std::uint32_t expected = small ? near : std::max<std::uint32_t>(8, (near + far / 100) / 2);
  const int far_class = small ? std::clamp(bit_width(far) - 5, 0, kFarClasses - 1) : 0;
  AdaptiveBit* above = above_[std::min(half_octave(expected), kNearClasses - 1)][far_class];
  const int plain = std::max(0, bit_width(expected) - 6);

  const std::int32_t top = magnitude >> plain;
  std::int64_t coded = 0;
  while (coded < kUnary && io.bit(top > coded, above[coded])) ++coded;
  if (coded == kUnary) coded += escape_.code(io, top - kUnary);
  if (plain > 0) coded = coded << plain | io.bits(magnitude & ((1 << plain) - 1), plain);
  return static_cast<std::int32_t>(std::min<std::int64_t>(coded, kMaxMagnitude));
}

// With x the value in hand, the two contexts weigh the magnitudes already coded like this:
//
//     near:     1        far:   2/8  3/8
//            1  3  1       3/8   x
//         1  3  x
//
// `far` is taken over local means, each 3/4 of its own `far` and 1/4 of its own magnitude, so it reaches the whole band
// with weights that fade. Magnitudes are capped at 2^20, which keeps a local mean under 2^31.
template <class Io>
void BandCoder::code(Io& io, PlaneView<std::int32_t> band, const TaskContext& context) {
  if (band.empty()) return;
  if (!io.bit(Io::kWrites && has_nonzero(band), any_)) {
    for (Index y = 0; y < band.rows; ++y) std::fill_n(band.row(y), band.cols, 0);
    return;
  }
  constexpr Index kMargin = 2;
  const Index width = band.cols + 2 * kMargin;
  std::vector<Neighbour> rows(3 * width);
  SignModel signs;
  for (Index y = 0; y < band.rows; ++y) {
    if (y % 64 == 63) context.checkpoint();
    Neighbour* here = &rows[(y + 2) % 3 * width + kMargin];
    const Neighbour* up = &rows[(y + 1) % 3 * width + kMargin];
    const Neighbour* two_up = &rows[y % 3 * width + kMargin];
    here[-1] = here[-2] = {up[0].magnitude, up[0].local_mean, 0};
    for (Index x = 0; x < band.cols; ++x) {
      const std::uint32_t near = 3 * (here[x - 1].magnitude + up[x].magnitude) + up[x - 1].magnitude +
                                 up[x + 1].magnitude + here[x - 2].magnitude + two_up[x].magnitude;
      const std::uint32_t far =
          here[x - 1].local_mean / 4 + up[x].local_mean / 4 + here[x - 1].local_mean / 8 + up[x + 1].local_mean / 8 * 3;
      const std::int32_t value = Io::kWrites ? band(y, x) : 0;
      ONDELET_ASSERT(std::abs(value) <= kMaxMagnitude && far < 1U << 31);
      const std::int32_t magnitude = code_magnitude(io, std::abs(value), near, far);
      const int sign = magnitude == 0 ? 0 : signs.code(io, value < 0, here[x - 1].sign, up[x].sign) ? -1 : 1;
      band(y, x) = sign * magnitude;
      const std::uint32_t capped = std::min<std::uint32_t>(magnitude, kMaxInContext);
      here[x] = {capped, far - far / 4 + 256 * capped, sign};
    }
    here[band.cols] = {here[band.cols - 1].magnitude, here[band.cols - 1].local_mean, 0};
  }
}

template void BandCoder::code(SymbolWriter&, PlaneView<std::int32_t>, const TaskContext&);
template void BandCoder::code(SymbolReader&, PlaneView<std::int32_t>, const TaskContext&);
template void BandCoder::code(BitCounter&, PlaneView<std::int32_t>, const TaskContext&);

void quantize(const rd::DeadZoneQuantizer& quantizer, PlaneView<const float> band, PlaneView<std::int32_t> indices) {
  for (Index y = 0; y < band.rows; ++y) {
    std::transform(band.row(y), band.row(y) + band.cols, indices.row(y), [quantizer](float value) {
      return std::clamp(quantizer.index(value), -BandCoder::kMaxMagnitude, BandCoder::kMaxMagnitude);
    });
  }
}

void dequantize(const rd::DeadZoneQuantizer& quantizer, PlaneView<const std::int32_t> indices, PlaneView<float> band) {
  for (Index y = 0; y < band.rows; ++y) {
    std::transform(indices.row(y), indices.row(y) + band.cols, band.row(y),
                   [quantizer](std::int32_t index) { return quantizer.value(index); });
  }
}

}  // namespace ondelet::methods
