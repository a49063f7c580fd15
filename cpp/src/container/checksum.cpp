#include "container/checksum.hpp"

#include "container/bytes.hpp"
#include "container/simd/checksum.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::container {
namespace {

// A fuzzer cannot forge checksums, and has to reach the coders.
#ifdef FUZZING_BUILD_MODE_UNSAFE_FOR_PRODUCTION
constexpr bool kBypassed = true;
#else
constexpr bool kBypassed = false;
#endif

}  // namespace

std::uint32_t checksum(ByteView bytes, std::uint32_t before) {
  return ~kernels::active<kernels::ChecksumKernels>().update_crc(~before, bytes.data, bytes.size);
}

void seal(Bytes& bytes, Index start) {
  const std::uint32_t sum = checksum({bytes.data() + start, static_cast<Index>(bytes.size()) - start});
  for (int i = 0; i < kChecksumBytes; ++i) bytes.push_back(static_cast<std::uint8_t>(sum >> (8 * i)));
}

bool is_sealed(ByteView bytes) {
  ByteReader reader(bytes);
  const ByteView content = reader.take(bytes.size - kChecksumBytes);
  return kBypassed || checksum(content) == reader.fixed(kChecksumBytes);
}

}  // namespace ondelet::container
