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

TEST_CASE("bounds and alpha keep their declarations") {
  using Real = std::optional<double>;
  static_assert(std::is_same_v<decltype(EncodeOptions::rmse), Real>);
  static_assert(std::is_same_v<decltype(EncodeOptions::peak), Real>);
  static_assert(std::is_same_v<decltype(EncodeOptions::allow_drift), bool>);
  const auto check = [](const auto& fields) {
    static_assert(std::is_same_v<decltype(fields.relative_error), Real>);
    static_assert(std::is_same_v<decltype(fields.max_sigmas), Real>);
    static_assert(std::is_same_v<decltype(fields.photon_noise), std::optional<PhotonNoise>>);
    static_assert(std::is_same_v<decltype(fields.alpha_error), int>);
    static_assert(std::is_same_v<decltype(fields.drop_hidden), bool>);
    CHECK(!(fields.relative_error || fields.max_sigmas || fields.photon_noise || fields.drop_hidden));
    CHECK(fields.alpha_error == 0);
  };
  check(EncodeOptions());
  check(Info());
  CHECK(!(EncodeOptions().rmse || EncodeOptions().peak || EncodeOptions().allow_drift));
}

}  // namespace
}  // namespace ondelet
