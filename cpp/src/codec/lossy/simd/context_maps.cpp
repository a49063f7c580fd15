#include "codec/lossy/simd/context_maps.hpp"

#include "codec/lossy/simd/strips.hpp"

namespace ondelet::kernels {
namespace {

constexpr std::int32_t kBitsOfOne = 0x3F800000;
constexpr int kCompandShift = 19;

/// About 16 log2(1 + |x|) with the sign of x, up to 127: the float's own bits are the logarithm.
inline Ints compand(Floats x) {
  const Ints size =
      min((bit_cast<Ints>(magnitude(x) + 1) - (kBitsOfOne - (1 << (kCompandShift - 1)))) >> kCompandShift, splat(127));
  return with_sign_of(bit_cast<Ints>(x), size);
}

inline Floats expand(Ints code) {
  const Floats size = bit_cast<Floats>((magnitude(code) << kCompandShift) + kBitsOfOne) - 1;
  return bit_cast<Floats>(bit_cast<Ints>(size) | (code & INT32_MIN));
}

inline Ints to_byte(Floats x) { return truncated(min(max(x, splat(-127.0F)), splat(127.0F))); }

inline std::ptrdiff_t apart(int down, int across, std::ptrdiff_t stride) {
  return (down + 2 * across) * stride + across;
}

// Column x of the band goes down by 2x, so that each diagonal of the scan is a row of the map:
//
//     a0 b0 c0        a0 .  .
//     a1 b1 c1   ->   a1 .  .
//     a2 b2 c2        a2 b0 .
//                     .  b1 .
//                     .  b2 c0   and so on
//
// That is a barrel shifter: for each bit of its lane's number, a sample is taken from its own row or from 2 * bit
// above.
void skew(const float* band, std::ptrdiff_t band_stride, int rows, int columns, float scale, float* map,
          std::ptrdiff_t stride) {
  constexpr int kLag = 2 * (kStrip - 1);
  constexpr int kMaxRows = 256;
  ONDELET_ASSERT(rows <= kMaxRows && columns <= kStrip);
  Floats padded[kStrip + kMaxRows + kLag];
  Floats* const diagonals = padded + kStrip;
  for (int lane = 0; lane < kStrip; lane += kWordLanes) {
    const Ints held = inside(lane, 0, columns);
    const int first = 2 * lane;
    for (int diagonal_index = -kStrip; diagonal_index < first; ++diagonal_index) diagonals[diagonal_index] = Floats{};
    for (int y = 0; y < rows; ++y) diagonals[first + y] = held ? load(band + y * band_stride + lane) * scale : Floats{};
    for (int diagonal_index = first + rows; diagonal_index < rows + kLag; ++diagonal_index)
      diagonals[diagonal_index] = Floats{};
    for (int bit = kWordLanes / 2; bit > 1; bit /= 2) {
      const Ints late = (lane_numbers() & bit) != 0;
      for (int diagonal_index = rows + kLag - 1; diagonal_index >= 0; --diagonal_index)
        diagonals[diagonal_index] = late ? diagonals[diagonal_index - 2 * bit] : diagonals[diagonal_index];
    }
    const Ints late = (lane_numbers() & 1) != 0;
    for (int diagonal_index = 0; diagonal_index < rows + 2 * (columns - 1); ++diagonal_index)
      store(map + diagonal_index * stride + lane, late ? diagonals[diagonal_index - 2] : diagonals[diagonal_index]);
  }
}

template <bool curved>
void differences(const float* low, const float* scales, std::ptrdiff_t stride, std::ptrdiff_t offset, int count,
                 std::int8_t* const* maps) {
  std::int8_t* const out[] = {maps[0] + offset, maps[1] + offset, curved ? nullptr : maps[2] + offset};
  for (int x = 0; x < count; x += kWordLanes) {
    const auto at = [&](int down, int across) { return load(low + offset + x + apart(down, across, stride)); };
    const Ints in_band = inside(x, 0, count);
    const Floats shrink = scales != nullptr ? 1 / (in_band ? load(scales + offset + x) : splat(1.0F)) : splat(1.0F);
    const auto put = [&](int map, Floats value) { store_bytes(out[map] + x, compand(value * shrink) & in_band); };
    const Floats centre = at(0, 0);
    const Floats across = at(0, 1) - centre;
    const Floats down = at(1, 0) - centre;
    if constexpr (curved) {
      const Floats results[] = {across + (at(0, -1) - centre), down + (at(-1, 0) - centre)};
      for (int i = 0; i < 2; ++i) put(i, results[i]);
    } else {
      const Floats results[] = {across, down, (at(1, 1) - at(1, 0)) - across};
      for (int i = 0; i < 3; ++i) put(i, results[i]);
    }
  }
}

template <int bytes>
inline Vector<std::uint8_t, bytes> magnitudes_at(const std::int8_t* source) {
  const auto value = load<std::int8_t, bytes>(source);
  return bit_cast<Vector<std::uint8_t, bytes>>(value < 0 ? -value : value);
}

template <int bytes>
inline Vector<std::int8_t, bytes> pooled_at(const std::int8_t* source, std::ptrdiff_t stride) {
  const auto mean = [](auto a, auto b) { return (a + b + 1) >> 1; };
  const auto at = [&](int down, int across) { return magnitudes_at<bytes>(source + apart(down, across, stride)); };
  const auto column = [&](int across) { return mean(mean(at(-1, across), at(1, across)), at(0, across)); };
  return bit_cast<Vector<std::int8_t, bytes>>(mean(mean(column(-1), column(1)), column(0)));
}

void pool(const std::int8_t* source, std::ptrdiff_t stride, int count, std::int8_t* out) {
  if (count >= kVectorBytes) {
    for (int next = 0; next < count; next += kVectorBytes) {
      const int x = min(next, count - kVectorBytes);
      store(out + x, pooled_at<kVectorBytes>(source + x, stride));
    }
    return;
  }
  constexpr Vector<std::int8_t, kStrip> kRamp = {0, 1, 2, 3, 4, 5, 6, 7, 8, 9, 10, 11, 12, 13, 14, 15};
  for (int x = 0; x < count; x += kStrip) {
    store(out + x, pooled_at<kStrip>(source + x, stride) & (kRamp < static_cast<std::int8_t>(min(count - x, kStrip))));
  }
}

Activity measure(const std::int8_t* source, std::ptrdiff_t stride, int diagonals) {
  using Pairs = Vector<std::uint16_t, kStrip>;
  using Unsigned = Vector<std::uint8_t, kStrip>;
  Unsigned peaks = {};
  Pairs sums = {};
  for (int diagonal_index = 0; diagonal_index < diagonals; ++diagonal_index) {
    const Unsigned sizes = magnitudes_at<kStrip>(source + diagonal_index * stride);
    peaks = max(peaks, sizes);
    sums += (bit_cast<Pairs>(sizes) & 255) + (bit_cast<Pairs>(sizes) >> 8);
  }
  Activity activity;
  for (int i = 0; i < kStrip; ++i) activity.peak = max<int>(activity.peak, peaks[i]);
  for (int i = 0; i < kStrip / 2; ++i) activity.sum += sums[i];
  return activity;
}

void slopes(const float* const* low, const float* scales, std::ptrdiff_t stride, std::ptrdiff_t offset, int count,
            std::int8_t* const* maps) {
  constexpr int kAround[11][2] = {{-1, 0}, {-1, 1}, {0, -1}, {0, 1}, {0, 2}, {1, -1},
                                  {1, 0},  {1, 1},  {1, 2},  {2, 0}, {2, 1}};
  for (int x = 0; x < count; x += kWordLanes) {
    const std::ptrdiff_t centre = offset + x;
    Floats sums[3] = {};
    Floats products[3] = {};
#pragma GCC unroll 11
    for (const auto& [down, across] : kAround) {
      Floats rise[3];
      for (int p = 0; p < 3; ++p) {
        rise[p] = load(low[p] + centre + apart(down, across, stride)) - load(low[p] + centre);
        sums[p] += rise[p];
        products[p] += rise[0] * rise[p];
      }
    }
    const Floats mean = sums[0] * (1.0F / 12);
    Floats scale = 96 / (magnitude(products[0] - mean * sums[0]) + 8);
    if (scales != nullptr) scale *= load(scales + centre);
    for (int p = 1; p < 3; ++p) {
      store_bytes(maps[p - 1] + centre, to_byte((products[p] - mean * sums[p]) * scale) & inside(x, 0, count));
    }
  }
}

void cfl_prediction(const Diagonal& diagonal, const std::int8_t* slope, const std::int8_t* luma, std::int8_t* out) {
  const std::ptrdiff_t offset = diagonal.offset;
  for_each_vector(diagonal, [&](int column, int /*entry*/) {
    const Floats product = to_floats(load_bytes(slope + offset + column)) * expand(load_bytes(luma + offset + column));
    store_bytes(out + offset + column, compand(product * (1.0F / 48)));
  });
}

/// Spreads each column's sum to its neighbours, fades it by 7/8, and adds `term(column, entry)`.
template <class Term>
inline void fade_and_add(const Diagonal& diagonal, ColumnSums columns, Term term) {
  for_each_vector(diagonal, [&](int column, int entry) {
    const std::int32_t* sums = columns.sums + column;
    store(columns.spare + entry,
          ((3 * load(sums - 1) + 4 * load(sums) + load(sums + 1)) * 7 >> 6) + term(column, entry));
  });
  for_each_vector(diagonal, [&](int column, int entry) { store(columns.sums + column, load(columns.spare + entry)); });
}

void record(const Diagonal& diagonal, const std::int32_t* values, std::ptrdiff_t stride, const BandMaps& band,
            ColumnSums energy) {
  const Diagonal walk = diagonal;
  const BandMaps maps = band;
  for_each_vector(walk, [&](int column, int entry) {
    std::int8_t* value = maps.value + walk.offset + column;
    const Ints code = compand(to_floats(load(values + entry)));
    store_bytes(value, code);
    if (maps.nearby == nullptr) return;
    const auto at = [&](int down, int across) { return magnitude(load_bytes(value + apart(down, across, stride))); };
    const Ints mean = (magnitude(code) + at(-1, 0) + at(0, -1) + at(-1, -1) + 2) >> 2;
    store_bytes(maps.nearby + walk.offset + column, mean & inside(column, walk.first, walk.end));
  });
  if (maps.wide == nullptr) return;
  fade_and_add(walk, energy, [&](int column, int /*entry*/) {
    return magnitude(load_bytes(maps.value + walk.offset + column)) << 6;
  });
  for_each_vector(walk, [&](int column, int entry) {
    const Ints code = compand(to_floats(load(energy.spare + entry)) * (1.0F / 256));
    store_bytes(maps.wide + walk.offset + column, code & inside(column, walk.first, walk.end));
  });
}

void interplane_prediction(const Diagonal& diagonal, const std::int8_t* other, const std::int32_t* cross,
                           const std::int32_t* power, std::int8_t* out) {
  const std::ptrdiff_t offset = diagonal.offset;
  for_each_vector(diagonal, [&](int column, int /*entry*/) {
    const Floats slope = to_floats(load(cross + column - 1) + load(cross + column)) /
                         to_floats(load(power + column - 1) + load(power + column) + 8192);
    store_bytes(out + offset + column, to_byte(slope * to_floats(2 * load_bytes(other + offset + column))));
  });
}

void add_products(const Diagonal& diagonal, const std::int8_t* a, const std::int8_t* b, ColumnSums sums) {
  const std::ptrdiff_t offset = diagonal.offset;
  fade_and_add(diagonal, sums, [&](int column, int /*entry*/) {
    return load_bytes(a + offset + column) * load_bytes(b + offset + column) * 16;
  });
}

}  // namespace

template <>
const ContextMapKernels& compiled<ContextMapKernels, kTarget>() {
  static constexpr ContextMapKernels kKernels{
      skew,   differences<true>,     differences<false>, pool, measure, slopes, cfl_prediction,
      record, interplane_prediction, add_products};
  return kKernels;
}

}  // namespace ondelet::kernels
