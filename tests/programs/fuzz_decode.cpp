// libFuzzer's target for the whole decoder. Its build bypasses the checksums, so that changed bytes reach the coders.

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <string_view>

#include "base/integers.hpp"
#include "base/stack.hpp"
#include "ondelet/codec.hpp"

namespace ondelet {
namespace {

// `./run fuzz` takes any allocation of twice this for a fault.
constexpr Index kMemory = Index{64} << 20;
// A decoder that does not notice a cancellation soon after this runs into libFuzzer's timeout.
constexpr std::chrono::milliseconds kPatience{300};
constexpr Index kLargestSide = 96;

// The options come from a hash of the bytes, so that an input is nothing but a file.
DecodeOptions options_for(const Info& facts, std::size_t hash) {
  const auto draw = [&](Index count) {
    const auto drawn = static_cast<Index>(hash % count);
    hash = hash * 0x9E3779B97F4A7C15U + (hash >> 29);
    return drawn;
  };
  DecodeOptions options;
  options.max_memory = kMemory;
  // Only a partial decode goes on when a mutation has changed the file's length.
  options.partial = draw(5) > 0;
  options.reduce = draw(3) == 0 ? draw(7) : 0;
  const Axes axes(facts.shape, facts.channel_axis);
  const Index rows = halved(axes.rows, options.reduce);
  const Index cols = halved(axes.cols, options.reduce);
  if (axes.samples() > 0 && (draw(3) == 0 || rows * cols > kLargestSide * kLargestSide)) {
    const Index top = draw(rows);
    const Index left = draw(cols);
    options.region = Rect{top, left, 1 + draw(kLargestSide), 1 + draw(kLargestSide)}.intersected({0, 0, rows, cols});
    if (!axes.stack.empty()) options.index = {{draw(facts.shape[axes.stack[0]]), 1, 1}};
  }
  options.execution.threads = 1;
  options.execution.cancelled = [end = std::chrono::steady_clock::now() + kPatience] {
    return std::chrono::steady_clock::now() > end;
  };
  return options;
}

// An `ArgumentError` escapes: a file must never make a sound call look like the caller's mistake.
bool decodes(ByteView file) try {
  verify(file);
  const Reader reader(file);
  reader.metadata(/*partial=*/true);
  const std::string_view bytes(reinterpret_cast<const char*>(file.data), file.size);
  reader.decode(options_for(reader.info(), std::hash<std::string_view>()(bytes)));
  return true;
} catch (const DecodeError&) {
  return false;
} catch (const LimitError&) {
  return false;
} catch (const Cancelled&) {
  return false;
}

}  // namespace
}  // namespace ondelet

extern "C" int LLVMFuzzerTestOneInput(const std::uint8_t* data, std::size_t size) {
  ondelet::decodes({data, static_cast<ondelet::Index>(size)});
  return 0;
}
