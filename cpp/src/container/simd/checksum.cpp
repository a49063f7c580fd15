#include "container/simd/checksum.hpp"

#include "simd/vector.hpp"

namespace ondelet::kernels {
namespace {

#ifdef __SSE4_2__

std::uint32_t step_byte(std::uint32_t state, std::uint8_t byte) { return __builtin_ia32_crc32qi(state, byte); }
std::uint32_t step_word(std::uint32_t state, std::uint64_t word) { return __builtin_ia32_crc32di(state, word); }

#else

// `after[n][b]` is the effect of byte b followed by n zero bytes.
struct Tables {
  std::uint32_t after[8][256];
};

constexpr Tables make_tables() {
  constexpr std::uint32_t kPolynomial = 0x82F63B78;
  Tables tables{};
  for (std::uint32_t byte = 0; byte < 256; ++byte) {
    std::uint32_t state = byte;
    for (auto& table : tables.after) {
      for (int bit = 0; bit < 8; ++bit) state = (state >> 1) ^ (state & 1 ? kPolynomial : 0);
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

std::uint32_t update_crc(std::uint32_t state, const std::uint8_t* bytes, std::ptrdiff_t count) {
  static_assert(__BYTE_ORDER__ == __ORDER_LITTLE_ENDIAN__);
  std::ptrdiff_t i = 0;
  for (; i + 8 <= count; i += 8) state = step_word(state, bit_cast<std::uint64_t>(load<std::uint8_t, 8>(bytes + i)));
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
