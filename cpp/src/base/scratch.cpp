#include "base/scratch.hpp"

#include <algorithm>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "base/per_thread.hpp"

namespace ondelet {
namespace {

constexpr Index kKeptBytes = Index{32} << 20;
constexpr std::size_t kKeptBlocks = 256;

struct Kept {
  Kept() { blocks.reserve(kKeptBlocks + 1); }

  /// Oldest first.
  std::vector<Scratch::Block> blocks;
  Index bytes = 0;
};

Kept& kept() { return per_thread<Kept>(); }

}  // namespace

Scratch::~Scratch() {
  if (blocks_.empty()) return;  // The store may be what could not be allocated.
  Kept& store = kept();
  for (Block& block : blocks_) {
    if (block.size > kKeptBytes / 2) continue;
    store.bytes += block.size;
    store.blocks.push_back(std::move(block));
    while (store.bytes > kKeptBytes || store.blocks.size() > kKeptBlocks) {
      store.bytes -= store.blocks.front().size;
      store.blocks.erase(store.blocks.begin());
    }
  }
}

Index Scratch::padded(Index bytes) {
  const Index lines = round_up(bytes, 64);
  return lines % 4096 == 0 ? lines + 64 : lines;
}

void* Scratch::take_bytes(Index count, Index size) {
  const Index bytes = checked_product(count, size);
  Kept& store = kept();
  // The newest block that fits is the likeliest to be in the cache still.
  const auto found = std::find_if(store.blocks.rbegin(), store.blocks.rend(), [&](const Block& block) {
    return block.size >= bytes && block.size - bytes <= bytes / 4;
  });
  if (found == store.blocks.rend()) return blocks_.emplace_back(Block{RawBuffer(bytes), bytes}).memory.data();
  blocks_.push_back(std::move(*found));
  store.bytes -= blocks_.back().size;
  store.blocks.erase(std::next(found).base());
  return blocks_.back().memory.data();
}

}  // namespace ondelet
