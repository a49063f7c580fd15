#include "ondelet/writer.hpp"

#include <catch2/catch.hpp>

#include <algorithm>
#include <cstdint>
#include <type_traits>
#include <vector>

namespace ondelet {
namespace {

TEST_CASE("the writer keeps its declarations") {
  static_assert(std::is_same_v<Writer::WriteAt, std::function<void(std::int64_t, ByteView)>>);
  static_assert(std::is_constructible_v<Writer, Writer::WriteAt, std::vector<Index>, SampleType>);
  static_assert(std::is_same_v<decltype(&Writer::write), void (Writer::*)(const ArrayView&)>);
  static_assert(std::is_same_v<decltype(&Writer::finish), std::int64_t (Writer::*)()>);
  static_assert(std::is_nothrow_move_constructible_v<Writer>);
  CHECK(Writer::kPartBytes == 32 << 20);
}

TEST_CASE("rows that are written one by one come back, and only from a finished file") {
  constexpr Index kRows = 70;
  constexpr Index kCols = 45;
  Bytes samples(kRows * kCols * 3);
  for (std::size_t i = 0; i < samples.size(); ++i) samples[i] = static_cast<std::uint8_t>(i * i / 97);
  const Index part_bytes = GENERATE(Index{1}, Index{700}, Writer::kPartBytes);

  Bytes file;
  int jumps = 0;
  const auto write_at = [&](std::int64_t offset, ByteView bytes) {
    CHECK_THROWS_AS(info(file), DecodeError);
    jumps += offset != static_cast<std::int64_t>(file.size());
    file.resize(std::max<std::size_t>(file.size(), offset + bytes.size));
    std::copy_n(bytes.data, bytes.size, file.begin() + offset);
  };
  EncodeOptions options;
  options.effort = Effort::fastest;
  Writer writer(write_at, {kRows, kCols, 3}, SampleType::uint8, options, part_bytes);
  for (Index row = 0; row < kRows; ++row) {
    CHECK_THROWS_AS(writer.finish(), ArgumentError);
    writer.write({&samples[row * kCols * 3], SampleType::uint8, {1, kCols, 3}, {}});
  }
  const std::int64_t size = writer.finish();
  CHECK(size == static_cast<std::int64_t>(file.size()));
  CHECK(jumps == 1);
  CHECK(verify(file).empty());
  CHECK(decode(file).samples == samples);
  CHECK_THROWS_AS(writer.finish(), ArgumentError);
}

}  // namespace
}  // namespace ondelet
