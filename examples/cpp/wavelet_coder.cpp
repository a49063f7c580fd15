// A complete coder of 8-bit grey images: a wavelet transform, a dead-zone quantiser and an arithmetic code. The program
// sets it beside SPIHT on a picture of its own, or on the binary PGM file that it is given.

#include <algorithm>
#include <cmath>
#include <cstdint>
#include <cstring>
#include <fstream>
#include <iostream>
#include <ondelet/codec.hpp>
#include <ondelet/coding.hpp>
#include <random>
#include <string>
#include <vector>

namespace {

namespace od = ondelet;
namespace coding = ondelet::coding;

struct Image {
  od::Index rows = 0;
  od::Index cols = 0;
  std::vector<std::uint8_t> pixels;

  od::ArrayView view() const { return {pixels.data(), od::SampleType::uint8, {rows, cols}, {}}; }
};

struct Header {
  std::uint16_t rows, cols;
  float step;
};

od::Bytes encode(const Image& image, double max_bytes) {
  std::vector<float> samples(image.pixels.begin(), image.pixels.end());
  for (float& sample : samples) sample -= 128;
  const od::Coefficients c = od::dwt({samples.data(), od::SampleType::float32, {image.rows, image.cols}, {}});
  const auto encode_at = [&](double step) {
    coding::ArithmeticEncoder encoder;
    for (std::size_t i = 0; i < c.bands().size(); ++i) {
      encoder.write(coding::quantize(c.data(i), step / c.bands()[i].norm, /*dead_zone=*/0.7), coding::Neighbours{});
    }
    od::Bytes data = encoder.finish();
    const Header header{static_cast<std::uint16_t>(image.rows), static_cast<std::uint16_t>(image.cols),
                        static_cast<float>(step)};
    data.insert(data.begin(), sizeof header, 0);
    std::memcpy(data.data(), &header, sizeof header);
    return data;
  };
  coding::SearchOptions target;
  target.max_rate = max_bytes;
  target.low = 0.1;
  return encode_at(coding::search([&](double step) { return encode_at(step).size(); }, target).parameter);
}

Image decode(const od::Bytes& data) {
  Header header{};
  std::memcpy(&header, data.data(), sizeof header);
  Image image{header.rows, header.cols, {}};
  std::vector<float> samples(image.rows * image.cols);
  od::Coefficients c = od::dwt({samples.data(), od::SampleType::float32, {image.rows, image.cols}, {}});
  coding::ArithmeticDecoder decoder(od::Bytes(data.begin() + sizeof header, data.end()));
  for (std::size_t i = 0; i < c.bands().size(); ++i) {
    const coding::Indices q = decoder.read(c.data(i).shape, coding::Neighbours{});
    coding::dequantize(q, c.data(i), header.step / c.bands()[i].norm, /*offset=*/0.1);
  }
  c.inverse({samples.data(), od::SampleType::float32, c.shape(), {}});
  for (const float sample : samples) image.pixels.push_back(std::clamp(std::lround(sample) + 128, 0L, 255L));
  return image;
}

/// Discs of every size that hide one another have the statistics of a photograph.
Image dead_leaves() {
  constexpr int kSide = 256;
  Image image{kSide, kSide, std::vector<std::uint8_t>(kSide * kSide, 128)};
  std::mt19937 random(1);
  for (int disc = 1; disc <= 400; ++disc) {
    const double radius = 80 / std::sqrt(disc);
    const double y0 = random() % kSide;
    const double x0 = random() % kSide;
    const double grey = random() % 200 + 28;
    for (int y = 0; y < kSide; ++y) {
      for (int x = 0; x < kSide; ++x) {
        const double cover = std::clamp((radius - std::hypot(y - y0, x - x0)) / 2, 0.0, 1.0);
        image.pixels[y * kSide + x] += std::lround(cover * (grey - image.pixels[y * kSide + x]));
      }
    }
  }
  return image;
}

Image read_pgm(const char* path) {
  std::ifstream file(path, std::ios::binary);
  Image image;
  std::string magic;
  int peak = 0;
  file >> magic >> image.cols >> image.rows >> peak;
  if (magic == "P5" && peak == 255 && std::min(image.rows, image.cols) > 0 &&
      std::max(image.rows, image.cols) < 65536) {
    image.pixels.resize(image.rows * image.cols);
    if (file.ignore().read(reinterpret_cast<char*>(image.pixels.data()), image.rows * image.cols)) return image;
  }
  throw od::ArgumentError(std::string(path) + ": must be a binary PGM file of 8 bits, without comments");
}

}  // namespace

int main(int count, char** arguments) try {
  const Image image = count > 1 ? read_pgm(arguments[1]) : dead_leaves();
  od::EncodeOptions spiht;
  spiht.method = "spiht";
  spiht.max_bytes = image.rows * image.cols / 16;

  const od::Bytes data = encode(image, static_cast<double>(*spiht.max_bytes));
  const double ours = od::psnr(image.view(), decode(data).view());
  const double theirs = od::psnr(image.view(), od::decode(od::encode(image.view(), spiht)).view());
  std::cout << data.size() << " bytes, " << ours << " dB; spiht reaches " << theirs << " dB\n";
  return static_cast<od::Index>(data.size()) <= *spiht.max_bytes && ours > theirs - 0.3 ? 0 : 1;
} catch (const od::Error& error) {
  std::cerr << error.what() << '\n';
  return 1;
}
