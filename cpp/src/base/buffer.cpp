#include "base/buffer.hpp"

#ifdef __linux__
#include <sys/mman.h>
#endif

namespace ondelet {

RawBuffer::RawBuffer(Index bytes) {
  if (bytes == 0) return;
  constexpr std::size_t kLarge = std::size_t{4} << 20;
  const auto size = static_cast<std::size_t>(bytes);
  const std::size_t alignment = size >= kLarge ? 4096 : 64;
  std::size_t space = size + alignment;
  block_.reset(new std::byte[space]);  // NOLINT(modernize-make-unique): that would write to every page
  void* first = block_.get();
  data_ = static_cast<std::byte*>(std::align(alignment, size, first, space));
#ifdef __linux__
  if (size >= kLarge) madvise(data_, size, MADV_HUGEPAGE);
#endif
}

}  // namespace ondelet
