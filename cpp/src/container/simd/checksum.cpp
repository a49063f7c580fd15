#include "container/simd/checksum.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

constexpr std::uint32_t kPolynomial = 0x82F63B78;

/// A state is a polynomial over GF(2), with its constant term in the highest bit.
constexpr std::uint32_t times_x(std::uint32_t state) { return (state >> 1) ^ (kPolynomial & (0 - (state & 1))); }

#ifdef __SSE4_2__

std::uint32_t step_byte(std::uint32_t state, std::uint8_t byte) { return __builtin_ia32_crc32qi(state, byte); }
std::uint32_t step_word(std::uint32_t state, std::uint64_t word) { return __builtin_ia32_crc32di(state, word); }

#else

// `after[n][b]` is the effect of byte b followed by n zero bytes.
struct Tables {
  std::uint32_t after[8][256];
};

constexpr Tables make_tables() {
  Tables tables{};
  for (std::uint32_t byte = 0; byte < 256; ++byte) {
    std::uint32_t state = byte;
    for (auto& table : tables.after) {
      for (int bit = 0; bit < 8; ++bit) state = times_x(state);
      table[byte] = state;
    }
  }
  return tables;
}
constexpr Tables kTables = make_tables();

std::uint32_t step_byte(std::uint32_t state, std::uint8_t byte) {
  return (state >> 8) ^ kTables.after[0][(state ^ byte) & 0xFF];
}

std::uint32_t step_word(std::uint32_t state, std::uint64_t word) {
  word ^= state;
  std::uint32_t next = 0;
  for (int i = 0; i < 8; ++i) next ^= kTables.after[7 - i][(word >> (8 * i)) & 0xFF];
  return next;
}

#endif

constexpr std::uint32_t product(std::uint32_t a, std::uint32_t b) {
  std::uint32_t sum = 0;
  for (; a != 0; a <<= 1, b = times_x(b)) sum ^= b & (0 - (a >> 31));
  return sum;
}

/// What zero bytes multiply a state by. Their count is a power of two.
constexpr std::uint32_t effect_of_zeros(int count) {
  std::uint32_t effect = 1U << (31 - 8);  // x^8, for one byte
  for (int bytes = 1; bytes < count; bytes *= 2) effect = product(effect, effect);
  return effect;
}

std::uint32_t update_crc(std::uint32_t state, const std::uint8_t* bytes, std::ptrdiff_t count) {
  static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
  const auto word = [bytes](std::ptrdiff_t at) { return bit_cast<std::uint64_t>(load<std::uint8_t, 8>(bytes + at)); };
  // A step takes three times as long to finish as to start, so three stretches go side by side. The CRC is linear: the
  // state after A and B is that after A and |B| zeros, plus that of B alone.
  constexpr int kStretch = 4096;
  constexpr std::uint32_t kPastStretch = effect_of_zeros(kStretch);
  std::ptrdiff_t i = 0;
  for (; i + 3 * kStretch <= count; i += 3 * kStretch) {
    std::uint32_t second = 0;
    std::uint32_t third = 0;
    for (std::ptrdiff_t at = i; at < i + kStretch; at += 8) {
      state = step_word(state, word(at));
      second = step_word(second, word(at + kStretch));
      third = step_word(third, word(at + 2 * kStretch));
    }
    state = product(kPastStretch, product(kPastStretch, state) ^ second) ^ third;
  }
  for (; i + 8 <= count; i += 8) state = step_word(state, word(i));
  for (; i < count; ++i) state = step_byte(state, bytes[i]);
  return state;
}

}  // namespace

template <>
const ChecksumKernels& compiled<ChecksumKernels, kTarget>() {
  static constexpr ChecksumKernels kKernels{update_crc};
  return kKernels;
}

}  // namespace ondelet::kernels
