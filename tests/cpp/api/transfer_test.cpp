// What metadata says of the transfer function, and what follows from it.

#include <catch2/catch.hpp>
#include <cmath>
#include <string>

#include "api/encode/request.hpp"

namespace ondelet::api {
namespace {

using container::Transfer;

std::string big_endian(std::uint32_t number, int bytes) {
  std::string field;
  while (bytes-- > 0) field += static_cast<char>(number >> (8 * bytes));
  return field;
}

Bytes as_bytes(const std::string& string) { return {string.begin(), string.end()}; }

/// An ICC profile with one tag.
Bytes profile(const std::string& name, const std::string& type, const std::string& content) {
  return as_bytes(std::string(16, '\0') + "RGB " + std::string(108, '\0') + big_endian(1, 4) + name +
                  big_endian(144, 4) + big_endian(8 + content.size(), 4) + type + big_endian(0, 4) + content);
}

Bytes profile_with_table(double gamma) {
  std::string table = big_endian(256, 4);
  for (int i = 0; i < 256; ++i) table += big_endian(std::lround(65535 * std::pow(i / 255.0, gamma)), 2);
  return profile("gTRC", "curv", table);
}

Request request_for(SampleType type, const EncodeOptions& options) {
  static const std::uint16_t kPixel[3] = {};
  return {{kPixel, type, {1, 1, 3}, {}}, options, TaskContext()};
}

TEST_CASE("deep colour is tuned for the eye if its transfer function is known") {
  const auto [key, value, transfer] = GENERATE(table<std::string, Bytes, Transfer>({
      {"png:cICP", {9, 16, 0, 1}, Transfer::pq},
      {"png:cICP", {9, 18, 0, 1}, Transfer::hlg},
      {"png:cICP", {12, 13, 0, 1}, Transfer::srgb},
      {"png:cICP", {1, 8, 0, 1}, Transfer::unknown},
      {"png:sRGB", {0}, Transfer::srgb},
      {"png:gAMA", as_bytes(big_endian(45455, 4)), Transfer::srgb},
      {"png:gAMA", as_bytes(big_endian(100000, 4)), Transfer::unknown},
      {"icc", profile("cicp", "cicp", big_endian(0x09100001, 4)), Transfer::pq},
      {"icc", profile("gTRC", "para", big_endian(3 << 16, 4) + big_endian(157286, 4)), Transfer::srgb},
      {"icc", profile("gTRC", "curv", big_endian(1, 4) + big_endian(563, 2)), Transfer::srgb},
      {"icc", profile("gTRC", "curv", big_endian(0, 4)), Transfer::unknown},
      {"icc", profile_with_table(2.2), Transfer::srgb},
      {"icc", profile_with_table(1), Transfer::unknown},
      {"icc", Bytes(200, 0xFF), Transfer::unknown},
      {"title", {}, Transfer::unknown},
  }));
  EncodeOptions options;
  options.metadata[key] = value;
  const Request request = request_for(SampleType::uint16, options);
  CHECK(request.color_signal.transfer == transfer);
  CHECK(request.color_signal.is_bt2020 == (transfer == Transfer::pq || transfer == Transfer::hlg));
  CHECK(request.tune == (transfer == Transfer::unknown ? Tune::psnr : Tune::visual));
}

TEST_CASE("untagged colour is sRGB if it has 8 bits or is meant for the eye, and a cut profile says nothing") {
  EncodeOptions options;
  CHECK(request_for(SampleType::uint8, options).color_signal.transfer == Transfer::srgb);
  options.tune = Tune::visual;
  CHECK(request_for(SampleType::uint16, options).color_signal.transfer == Transfer::srgb);
  for (Bytes cut = profile_with_table(2.2); !cut.empty();) {
    cut.pop_back();
    CHECK(color_signal_of({{"icc", cut}})->transfer == Transfer::unknown);
  }
}

}  // namespace
}  // namespace ondelet::api
