#include "codec/lossy/simd/trellis_states.hpp"

#include "codec/lossy/simd/strips.hpp"

namespace ondelet::kernels {
namespace {

void select_logits(const Diagonal& diagonal, const Group* logits, std::ptrdiff_t stride, const std::int32_t* states,
                   Group* selected) {
  for_each_vector(diagonal, [&](int column, int entry) {
    const Ints odd = load(states + column) << 31;
    for (int group = 0; group < 2; ++group) {
      const Group* even = logits + group * stride + entry;
      store(selected + group * stride + entry, odd < 0 ? load(even + 2 * stride) : load(even));
    }
  });
}

void follow(const Diagonal& diagonal, codec::lossy::Trellis trellis, std::int32_t* values, std::int32_t* states) {
  const Diagonal walk = diagonal;
  for_each_vector(walk, [&](int column, int entry) {
    const Ints state = load(states + column);
    const Ints given = load(values + entry);
    const Ints index = (magnitude(given) + 1) >> 1;
    const Ints size = value_of(index, state & 1);
    store(values + entry, with_sign_of(given, size));
    const Ints next = state >> 1 ^ (-(state & 1) & trellis.feedback) ^ (-(index & 1) & trellis.input);
    store(states + column, inside(column, walk.first, walk.end) ? next : state);
  });
}

}  // namespace

template <>
const TrellisStateKernels& compiled<TrellisStateKernels, kTarget>() {
  static constexpr TrellisStateKernels kKernels{select_logits, follow};
  return kKernels;
}

}  // namespace ondelet::kernels
