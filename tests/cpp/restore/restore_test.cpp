#include <catch2/catch.hpp>
#include <cmath>
#include <random>

#include "container/plain_file.hpp"
#include "ondelet/denoise.hpp"
#include "ondelet/upscale.hpp"
#include "restore/covariance.hpp"

namespace ondelet {
namespace {

struct Picture {
  Picture(Index rows, Index cols) : shape{rows, cols}, samples(rows * cols) {}

  ArrayView view() const { return {samples.data(), SampleType::float32, shape, {}}; }
  MutableArrayView target() { return {samples.data(), SampleType::float32, shape, {}}; }

  std::vector<Index> shape;
  std::vector<float> samples;
};

Picture noise(Index rows, Index cols) {
  Picture picture(rows, cols);
  std::mt19937 random(1);
  std::normal_distribution<float> normal(0, 3);
  for (float& sample : picture.samples) sample = normal(random);
  return picture;
}

TEST_CASE("an eigensystem is orthonormal and rebuilds its matrix, at any rank and scale") {
  const Index size = GENERATE(1, 2, 3, 14, 49);
  const Index terms = GENERATE(1, 60);
  const double scale = GENERATE(0.0, 1e-200, 1.0, 1e200);
  const Picture rows = noise(size, terms);
  Matrix matrix = restore::row_products({rows.samples.data(), size, terms, terms});
  const double tolerance = 1e-13 * scale * matrix.trace();
  const auto [values, vectors] = restore::eigensystem(matrix *= scale);
  CHECK(std::is_sorted(values.begin(), values.end()));
  const Matrix products = vectors.transposed() * vectors;
  const Matrix images = matrix * vectors;
  for (Index i = 0; i < size; ++i) {
    for (Index j = 0; j < size; ++j) {
      REQUIRE(std::abs(products(i, j) - (i == j ? 1 : 0)) < 1e-13);
      REQUIRE(std::abs(images(i, j) - values[j] * vectors(i, j)) <= tolerance);
    }
  }
}

TEST_CASE("a saved model denoises a packed array as the one call does") {
  const Picture noisy = noise(40, 70);
  DenoiseOptions options;
  options.effort = Effort::best;
  Picture once(40, 70);
  Picture again(40, 70);
  denoise(noisy.view(), once.target(), options);
  const NoiseModel model = NoiseModel::load(NoiseModel(noisy.view(), options).save());
  model.denoise(noisy.view(), again.target());
  CHECK(model.sigma() == Approx(3).epsilon(0.1));
  CHECK(once.samples == again.samples);
  CHECK(once.samples != noisy.samples);
}

TEST_CASE("an output of the wrong shape, or the input itself, is refused") {
  Picture image = noise(8, 8);
  Picture other(8, 9);
  CHECK_THROWS_AS(denoise(image.view(), other.target()), ArgumentError);
  CHECK_THROWS_AS(denoise(image.view(), image.target()), ArgumentError);
  CHECK_THROWS_AS(upscale(image.view(), other.target()), ArgumentError);
  CHECK_THROWS_AS(downscale(image.view(), other.target()), ArgumentError);
}

TEST_CASE("hints with sound checksums and senseless content are refused, or give finite samples") {
  const Picture image = noise(70, 41);
  Picture small(9, 6);
  downscale(image.view(), small.target(), 8);
  HintOptions options;
  options.max_bytes = 200;
  const container::PlainFile sound = container::read_plain_file(upscale_hints(image.view(), small.view(), options));

  std::mt19937 random(2);
  int decoded = 0;
  for (int trial = 0; trial < 300; ++trial) {
    container::PlainFile file = sound;
    Bytes& piece = file.pieces[0];
    piece[random() % (trial % 2 == 0 ? piece.size() : 10)] = static_cast<std::uint8_t>(random());
    if (trial % 5 == 0) piece.resize(1 + random() % piece.size());
    Picture out(70, 41);
    try {
      upscale_with_hints(small.view(), container::write_plain_file(file), out.target());
      CHECK(std::all_of(out.samples.begin(), out.samples.end(), [](float sample) { return std::isfinite(sample); }));
      ++decoded;
    } catch (const Error&) {
      continue;
    }
  }
  CHECK(decoded > 100);
}

}  // namespace
}  // namespace ondelet
