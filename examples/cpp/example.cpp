// Compresses a picture to a PSNR, then reads a part of it back as a viewer would.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <iostream>
#include <ondelet/codec.hpp>
#include <vector>

namespace {

constexpr ondelet::Index kRows = 300;
constexpr ondelet::Index kCols = 400;

std::vector<std::uint8_t> ripples() {
  std::vector<std::uint8_t> pixels;
  for (int y = 0; y < kRows; ++y) {
    for (int x = 0; x < kCols; ++x) {
      for (const double phase : {0.0, 0.5, 1.0}) {
        pixels.push_back(static_cast<std::uint8_t>(128 + 100 * std::sin(std::hypot(y, x) / 5 + phase)));
      }
    }
  }
  return pixels;
}

}  // namespace

int main() try {
  const std::vector<std::uint8_t> pixels = ripples();
  const ondelet::ArrayView image{pixels.data(), ondelet::SampleType::uint8, {kRows, kCols, 3}, {}};

  ondelet::EncodeOptions encoding;
  encoding.psnr = 40;
  const ondelet::Bytes file = ondelet::encode(image, encoding);
  const double reached = ondelet::psnr(image, ondelet::decode(file).view());
  std::cout << file.size() << " bytes, " << reached << " dB\n";

  // The bytes may lie anywhere: a reader asks only for those that it needs.
  const ondelet::Reader reader(static_cast<ondelet::Index>(file.size()),
                               [&](ondelet::Index offset, std::uint8_t* buffer, ondelet::Index count) {
                                 std::copy_n(file.begin() + offset, count, buffer);
                               });
  ondelet::DecodeOptions decoding;
  decoding.reduce = 1;
  decoding.region = ondelet::Rect{/*top=*/20, /*left=*/30, /*rows=*/64, /*cols=*/96};

  // Strides, in bytes, put the colours straight into an RGBA surface.
  std::vector<std::uint8_t> surface(64 * 96 * 4, 255);
  reader.decode_into({surface.data(), reader.info().type, reader.shape(decoding), {96 * 4, 4, 1}}, decoding);
  std::cout << "the window starts with red = " << +surface[0] << ", alpha = " << +surface[3] << '\n';
  return reached >= 40 ? 0 : 1;
} catch (const ondelet::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
