#include "spline/lane_fft.hpp"

#include <algorithm>
#include <cmath>

#include "base/assert.hpp"
#include "base/portable_math.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::spline {
namespace {

/// Blocks up to this length fit the first-level cache.
constexpr Index kCachedLength = 256;

}  // namespace

Index LaneFft::smooth_length(Index least) {
  Index best = 2 * std::max<Index>(least, 1);
  for (Index fives = 1; fives < best; fives *= 5) {
    for (Index odd = fives; odd < best; odd *= 3) {
      Index length = odd;
      while (length < least) length *= 2;
      best = std::min(best, length);
    }
  }
  return best;
}

LaneFft::LaneFft(Index length) {
  ONDELET_ASSERT(length >= 2 && length == smooth_length(length));
  for (Index rest = length; rest > 1; rest /= passes_.back().radix) {
    const int radix = rest % 5 == 0 ? 5 : rest % 3 == 0 ? 3 : rest % 4 == 0 ? 4 : 2;
    std::vector<double> twiddles;
    twiddles.reserve(2 * (rest / radix) * (radix - 1));
    for (Index j = 0; j < rest / radix; ++j) {
      for (int k = 1; k < radix; ++k) {
        const double angle = -2 * kPi * static_cast<double>(j * k) / static_cast<double>(rest);
        twiddles.push_back(std::cos(angle));
        twiddles.push_back(std::sin(angle));
      }
    }
    passes_.push_back({rest, radix, std::move(twiddles)});
  }
}

// Decimation in frequency sends the frequencies that are k modulo the radix to block k, so the digits are reversed.
int LaneFft::position(Index frequency) const {
  Index place = 0;
  for (const Pass& pass : passes_) {
    place += frequency % pass.radix * (pass.length / pass.radix);
    frequency /= pass.radix;
  }
  return static_cast<int>(place);
}

// Depth first, until a block fits the cache; there all the passes that remain run in turn.
void LaneFft::forward(Lanes* data, std::size_t first_pass) const {
  const auto& steps = kernels::active<kernels::ConvolutionKernels>();
  const Pass& top = passes_[first_pass];
  const std::size_t end = top.length <= kCachedLength ? passes_.size() : first_pass + 1;
  for (std::size_t i = first_pass; i < end; ++i) {
    const Pass& pass = passes_[i];
    steps.forward_pass(data, pass.length, top.length / pass.length, pass.radix, pass.twiddles.data());
  }
  for (int k = 0; k < top.radix && end < passes_.size(); ++k) forward(data + k * passes_[end].length, end);
}

void LaneFft::inverse(Lanes* data, std::size_t first_pass) const {
  const auto& steps = kernels::active<kernels::ConvolutionKernels>();
  const Pass& top = passes_[first_pass];
  const std::size_t end = top.length <= kCachedLength ? passes_.size() : first_pass + 1;
  for (int k = 0; k < top.radix && end < passes_.size(); ++k) inverse(data + k * passes_[end].length, end);
  for (std::size_t i = end; i-- > first_pass;) {
    const Pass& pass = passes_[i];
    steps.inverse_pass(data, pass.length, top.length / pass.length, pass.radix, pass.twiddles.data());
  }
}

}  // namespace ondelet::spline
