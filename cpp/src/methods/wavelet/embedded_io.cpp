#include "methods/wavelet/embedded_io.hpp"

namespace ondelet::methods {
namespace {

/// A model that has seen nothing gives even odds.
template <class Io>
std::uint32_t code_even_bits(Io& io, std::uint32_t value, int count) {
  std::uint32_t result = 0;
  while (count-- > 0) {
    AdaptiveBit even;
    result = result << 1 | static_cast<std::uint32_t>(io.bit((value >> count) & 1, even));
  }
  return result;
}

}  // namespace

std::uint32_t EmbeddedWriter::bits(std::uint32_t value, int count) { return code_even_bits(*this, value, count); }

void EmbeddedWriter::begin_plane(int plane) {
  // The range coder holds eight bytes that it has not yet written.
  if (plane < last_plane_) limit_ = std::min(limit_, arithmetic_ ? coder_.size() + 8 : ceil_div(plain_.bit_count(), 8));
}

Bytes EmbeddedWriter::finish() {
  Bytes bytes = arithmetic_ ? coder_.finish_embedded() : plain_.finish();
  bytes.resize(std::min(limit_, static_cast<Index>(bytes.size())));
  return bytes;
}

std::uint32_t EmbeddedReader::bits(std::uint32_t value, int count) { return code_even_bits(*this, value, count); }

}  // namespace ondelet::methods
