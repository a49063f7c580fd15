// The declarations of codec.hpp that surface_test.cpp does not record.

#include <catch2/catch.hpp>

#include <cstdint>
#include <optional>
#include <type_traits>

#include "ondelet/codec.hpp"

namespace ondelet {
namespace {

TEST_CASE("runs, series and palettes keep their declarations") {
  static_assert(static_cast<int>(Effort::fastest) == 3);
  static_assert(std::is_same_v<decltype(EncodeOptions::max_run), std::optional<Index>>);
  static_assert(std::is_same_v<decltype(DecodeOptions::indices), bool>);
  static_assert(std::is_same_v<decltype(Info::series), Index>);
  static_assert(std::is_same_v<decltype(Info::index_type), std::optional<SampleType>>);
  static_assert(std::is_same_v<decltype(Info::palette), Bytes>);
  static_assert(std::is_same_v<decltype(&Reader::series), Reader (Reader::*)(Index) const>);
  CHECK(!EncodeOptions().max_run);
  CHECK(!DecodeOptions().indices);
  CHECK(Info().series == 1);
}

}  // namespace
}  // namespace ondelet
