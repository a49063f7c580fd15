#include "codec/fastest/simd/activity.hpp"

namespace ondelet::kernels {
namespace fastest {
namespace {

void even_contexts(const ValuePlane& plane, const CodedRow& row, std::uint8_t* contexts, std::uint32_t* partial) {
  const RowActivity activity(plane, row.y);
  for_each_span(row, [&](int x, int i) {
    const Pairs both = activity.at(x);
    store_contexts(contexts + i, both & 0xFFFF);
    store(partial + i, both >> 16);
  });
}

void odd_contexts(const ValuePlane& plane, const CodedRow& row, const std::int32_t* evens, const std::uint32_t* partial,
                  std::uint8_t* contexts) {
  std::uint16_t* const magnitudes = plane.magnitudes + row.y * plane.pitch;
  const MagnitudeOf magnitude_of(plane);
  const Shorts beside = beside_of(plane);
  for_each_span(row, [&](int x, int i) { store(magnitudes + x, magnitude_of(load_lanes(evens + i))); });
  for_each_span(row, [&](int x, int i) {
    store_contexts(contexts + i, odd_activity(load_lanes(partial + i), magnitudes + x, beside));
  });
}

template <class Write>
inline void finish(const ValuePlane& plane, const CodedRow& row, const std::int32_t* evens, const std::int32_t* odds,
                   Write write) {
  std::uint16_t* const magnitudes = plane.magnitudes + row.y * plane.pitch;
  const MagnitudeOf magnitude_of(plane);
  for_each_span(row, [&](int x, int i) {
    const Ints odd = load_lanes(odds + i);
    store(magnitudes + x, bit_cast<Pairs>(load_lanes(magnitudes + x)) | magnitude_of(odd) << 16);
    write(x, load_lanes(evens + i), odd);
  });
}

template <class T, class V>
inline void store_interleaved(T* out, V even, V odd) {
  store(out, shuffle<Interleave<0>>(even, odd));
  store(out + kSpan / 2, shuffle<Interleave<1>>(even, odd));
}

void finish_16(const ValuePlane& plane, const CodedRow& row, const std::int32_t* evens, const std::int32_t* odds,
               std::uint16_t* out) {
  finish(plane, row, evens, odds, [out](int x, Ints even, Ints odd) {
    store(out + x, (bit_cast<Pairs>(even) & 0xFFFF) | bit_cast<Pairs>(odd) << 16);
  });
}

void finish_32(const ValuePlane& plane, const CodedRow& row, const std::int32_t* evens, const std::int32_t* odds,
               std::uint32_t* out) {
  finish(plane, row, evens, odds, [out](int x, Ints even, Ints odd) { store_interleaved(out + x, even, odd); });
}

void finish_floats(const ValuePlane& plane, const CodedRow& row, const std::int32_t* evens, const std::int32_t* odds,
                   Reconstruction reconstruction, float* out) {
  const auto rebuilt = [step = all(reconstruction.step), offset = bit_cast<Ints>(all(reconstruction.offset))](Ints q) {
    return __builtin_convertvector(q, Floats) * step + bit_cast<Floats>((offset ^ (q & INT32_MIN)) & (q != 0));
  };
  finish(plane, row, evens, odds,
         [&](int x, Ints even, Ints odd) { store_interleaved(out + x, rebuilt(even), rebuilt(odd)); });
}

constexpr ContextKernels kKernels{even_contexts, odd_contexts, finish_16, finish_32, finish_floats};

}  // namespace
}  // namespace fastest

template <>
const fastest::ContextKernels& compiled<fastest::ContextKernels, kTarget>() {
  return fastest::kKernels;
}

}  // namespace ondelet::kernels
