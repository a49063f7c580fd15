// libFuzzer's target for the whole decoder. Its build bypasses the checksums, so that changed bytes reach the coders.

#include <algorithm>
#include <chrono>
#include <cstddef>
#include <cstdint>
#include <cstdlib>
#include <string_view>

#include "base/integers.hpp"
#include "base/stack.hpp"
#include "ondelet/codec.hpp"
#include "ondelet/upscale.hpp"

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
  options.indices = facts.index_type && draw(3) == 0;
  options.execution.threads = 1;
  options.execution.cancelled = [end = std::chrono::steady_clock::now() + kPatience] {
    return std::chrono::steady_clock::now() > end;
  };
  return options;
}

void decode_image(ByteView file) {
  verify(file);
  const std::size_t hash =
      std::hash<std::string_view>()({reinterpret_cast<const char*>(file.data), static_cast<std::size_t>(file.size)});
  const Reader whole(file);
  const Reader reader = whole.series(static_cast<Index>((hash >> 20) % whole.info().series));
  reader.metadata(/*partial=*/true);
  reader.decode(options_for(reader.info(), hash));
}

// Hints name the image that they are for: the seeds' is every other pixel of `chirp` in tests/python/codec_support.py.
void apply_hints(ByteView file) {
  constexpr Index kRows = 24;
  constexpr Index kCols = 32;
  Bytes pixels;
  for (int y = 0; y < 2 * kRows; y += 2) {
    for (int x = 0; x < 2 * kCols; x += 2)
      pixels.push_back(std::abs((y * y + 3 * x * y + 5 * x * x) / 8 % 256 - 128) + 60);
  }
  const ArrayView small{pixels.data(), SampleType::uint8, {kRows, kCols}, {}};
  HintsInfo facts;
  try {
    facts = hints_info(small, file);
  } catch (const ArgumentError&) {
    return;
  }
  Bytes large(facts.rows * facts.cols);
  upscale_with_hints(small, file, {large.data(), SampleType::uint8, {facts.rows, facts.cols}, {}},
                     {1, nullptr, {}, {}});
}

// An `ArgumentError` escapes: a file must never make a sound call look like the caller's mistake.
bool succeeds(void (*work)(ByteView), ByteView file) try {
  work(file);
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
  const ondelet::ByteView file(data, static_cast<ondelet::Index>(size));
  if (!ondelet::succeeds(ondelet::decode_image, file)) ondelet::succeeds(ondelet::apply_hints, file);
  return 0;
}
