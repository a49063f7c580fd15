#include "codec/fastest/enc/simd/tokens.hpp"

#include "codec/fastest/simd/activity.hpp"

namespace ondelet::kernels {
namespace fastest {
namespace {

inline void split(const std::uint16_t* values, Ints& even, Ints& odd) {
  const auto pairs = bit_cast<Pairs>(load_lanes(values));
  even = bit_cast<Ints>(pairs << 16) >> 16;
  odd = bit_cast<Ints>(pairs) >> 16;
}

inline void split(const std::uint32_t* values, Ints& even, Ints& odd) {
  const auto first = bit_cast<Ints>(load_lanes(values));
  const auto second = bit_cast<Ints>(load_lanes(values + kSpan / 2));
  even = shuffle<Alternate<0>>(first, second);
  odd = shuffle<Alternate<1>>(first, second);
}

template <class T>
void tokenize(const ValuePlane& plane, const CodedRow& row, const T* values, std::uint8_t* contexts,
              std::int32_t* tokens) {
  std::uint16_t* const magnitudes = plane.magnitudes + row.y * plane.pitch;
  const int pass = row.blocks * kBlockCols / 2;
  const MagnitudeOf magnitude_of(plane);
  for_each_span(row, [&](int x, int i) {
    Ints even;
    Ints odd;
    split(values + x, even, odd);
    store(tokens + i, even);
    store(tokens + pass + i, odd);
    store(magnitudes + x, magnitude_of(even) | magnitude_of(odd) << 16);
  });
  const RowActivity activity(plane, row.y);
  const Shorts beside = beside_of(plane);
  for_each_span(row, [&](int x, int i) {
    const Pairs both = activity.at(x);
    store_contexts(contexts + i, both & 0xFFFF);
    store_contexts(contexts + pass + i, odd_activity(both >> 16, magnitudes + x, beside));
  });
}

template <class T>
void flag_blocks(const T* values, std::ptrdiff_t pitch, int rows, int blocks, std::uint8_t* flags) {
  for (int block = 0; block < blocks; ++block, values += kBlockCols) {
    Vector<T, 16> seen{};
    for (int y = 0; y < rows; ++y) {
      for (int x = 0; x < kBlockCols; x += 16 / sizeof(T)) seen |= load<T, 16>(values + y * pitch + x);
    }
    const auto halves = bit_cast<Vector<std::uint64_t, 16>>(seen);
    flags[block] = (halves[0] | halves[1]) != 0;
  }
}

template <class T>
constexpr TokenKernels<T> kKernels{tokenize<T>, flag_blocks<T>};

}  // namespace
}  // namespace fastest

template <>
const fastest::TokenKernels<std::uint16_t>& compiled<fastest::TokenKernels<std::uint16_t>, kTarget>() {
  return fastest::kKernels<std::uint16_t>;
}

template <>
const fastest::TokenKernels<std::uint32_t>& compiled<fastest::TokenKernels<std::uint32_t>, kTarget>() {
  return fastest::kKernels<std::uint32_t>;
}

}  // namespace ondelet::kernels
