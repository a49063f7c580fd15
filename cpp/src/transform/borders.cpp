#include "transform/borders.hpp"

#include <algorithm>

#include "base/integers.hpp"

namespace ondelet::transform {
namespace {

Terms antireflected(Index size, Index position) {
  if (size == 1) return {{{0, 1}}};
  const Index period = 2 * (size - 1);
  const Index within = floor_mod(position, period);
  // Each period adds twice the rise from the first sample to the last.
  const auto rises = static_cast<double>(2 * floor_div(position, period));
  if (within < size) return {{{within, 1}, {size - 1, rises}, {0, -rises}}};
  return {{{period - within, -1}, {size - 1, rises + 2}, {0, -rises}}};
}

Terms extrapolated(Index size, Index position) {
  if (size == 1) return {{{0, 1}}};
  const Index end = position < 0 ? 0 : size - 1;
  const auto beyond = static_cast<double>(std::abs(position - end));
  return {{{end, 1 + beyond}, {position < 0 ? 1 : size - 2, -beyond}}};
}

}  // namespace

Pair<Index> Filtering::band_sizes(Index size) const {
  if (is_critical()) return {halved(size), size / 2};
  const auto taps = static_cast<Index>(wavelet.filters().dec_lo.size());
  const Index both = mode == Mode::periodization ? halved(size) : (size + taps - 1) / 2;
  return {both, both};
}

Terms continued_sample(Mode mode, Index size, Index position) {
  if (mode == Mode::circular) return {{{floor_mod(position, size - size % 2), 1}}};
  if (position >= 0 && position < size) return {{{position, 1}}};
  switch (mode) {
    case Mode::whole_sample:
    case Mode::reflect:
      return {{{mirrored(position, size), 1}}};
    case Mode::half_sample:
    case Mode::symmetric:
    case Mode::antisymmetric: {
      const Index within = floor_mod(position, 2 * size);
      if (within < size) return {{{within, 1}}};
      return {{{2 * size - 1 - within, mode == Mode::antisymmetric ? -1.0 : 1.0}}};
    }
    case Mode::constant:
      return {{{position < 0 ? 0 : size - 1, 1}}};
    case Mode::periodic:
      return {{{floor_mod(position, size), 1}}};
    case Mode::periodization:
      return {{{std::min(floor_mod(position, size + size % 2), size - 1), 1}}};
    case Mode::smooth:
      return extrapolated(size, position);
    case Mode::antireflect:
      return antireflected(size, position);
    default:
      return {};
  }
}

Term continued_coefficient(Mode mode, Index size, int band, Index index) {
  switch (mode) {
    case Mode::whole_sample:
      return {mirrored(2 * index + band, size) / 2, 1};
    case Mode::half_sample: {
      // The low band is symmetric about each end, and the high band antisymmetric.
      const Index within = floor_mod(index, size);
      const Index opposite = size - 1 - within;
      if (band == 1 && within == opposite) return {};
      return {std::min(within, opposite), band == 1 && opposite < within ? -1.0 : 1.0};
    }
    case Mode::circular:
      return {floor_mod(index, size / 2), 1};
    case Mode::periodization:
      return {floor_mod(index, halved(size)), 1};
    default:
      // The other modes store every coefficient that synthesis reads.
      return {index, 1};
  }
}

}  // namespace ondelet::transform
