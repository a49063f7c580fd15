#include "codec/exact/enc/coder.hpp"

#include <catch2/catch.hpp>
#include <cstring>
#include <random>

#include "base/check.hpp"

namespace ondelet::container {
namespace {

template <class Byte>
std::vector<BasicImageView<Byte>> views_of(const StreamFormat& format, Byte* data) {
  const Index size = size_of(format.type);
  const Index pixel = format.channels * size;
  std::vector<BasicImageView<Byte>> views;
  views.reserve(format.images);
  for (Index i = 0; i < format.images; ++i) {
    views.push_back({data + i * format.rows * format.cols * pixel, format.type, format.rows, format.cols,
                     format.channels, format.cols * pixel, pixel, size});
  }
  return views;
}

Index byte_count(const StreamFormat& format) {
  return format.images * format.rows * format.cols * format.channels * size_of(format.type);
}

Pieces encoded(const StreamFormat& format, const Bytes& samples, Effort effort) {
  EncodeJob job;
  job.format = format;
  job.images = views_of(format, samples.data());
  job.effort = effort;
  return codec::exact::coder().encode(job, TaskContext()).pieces;
}

Bytes decoded(const StreamFormat& format, const Pieces& pieces) {
  Bytes samples(byte_count(format));
  const PiecesInMemory source(pieces);
  DecodeJob job;
  job.format = format;
  job.pieces = &source;
  job.region = {0, 0, format.rows, format.cols};
  job.images = views_of(format, samples.data());
  job.reserve_memory = [](Index /*bytes*/) {};
  codec::exact::coder().decode(job, TaskContext());
  return samples;
}

/// A random walk in the bits of the type, with flat stretches and wild values.
Bytes random_samples(const StreamFormat& format, std::mt19937_64& random) {
  Bytes samples(byte_count(format));
  const Index size = size_of(format.type);
  const std::uint64_t stride = std::uint64_t{1} << random() % (8 * size);
  const std::uint64_t pause = 1 + random() % 4;
  std::uint64_t walk = random();
  for (Index at = 0; at < byte_count(format); at += size) {
    if (random() % pause == 0) walk += random() % (2 * stride | 1) - stride;
    std::uint64_t sample = random() % 300 == 0 ? random() : walk;
    if (format.type == SampleType::boolean) sample = sample >> 7 & 1;
    std::memcpy(&samples[at], &sample, size);
  }
  return samples;
}

StreamFormat random_format(std::mt19937_64& random) {
  const auto pick = [&](std::initializer_list<Index> choices) { return choices.begin()[random() % choices.size()]; };
  StreamFormat format;
  format.type = static_cast<SampleType>(random() % 12);
  format.bit_depth = format.type == SampleType::boolean ? 1 : 8 * static_cast<int>(size_of(format.type));
  format.color = Color::channels;
  format.images = pick({1, 1, 2, 3});
  format.rows = pick({1, 2, 3, 17, 40});
  format.cols = pick({1, 2, 5, 33, 70});
  format.channels = pick({1, 1, 2, 3, 4, 17});
  return format;
}

TEST_CASE("every type and shape comes back bit for bit") {
  std::mt19937_64 random(1);
  for (int trial = 0; trial < 300; ++trial) {
    const StreamFormat format = random_format(random);
    const Bytes samples = random_samples(format, random);
    INFO("trial " << trial);
    REQUIRE((decoded(format, encoded(format, samples, static_cast<Effort>(trial % 3))) == samples));
  }
}

TEST_CASE("a changed piece gives the right samples or an error") {
  std::mt19937_64 random(2);
  int errors = 0;
  for (int trial = 0; trial < 300; ++trial) {
    StreamFormat format = random_format(random);
    format.max_error = trial % 2 * 3;
    Pieces pieces = encoded(format, random_samples(format, random), static_cast<Effort>(trial % 3));
    const Bytes samples = decoded(format, pieces);
    Bytes& piece = pieces.front();
    piece[random() % std::min<std::size_t>(piece.size(), trial % 4 == 0 ? 9999 : 12)] ^= 1 << random() % 8;
    INFO("trial " << trial);
    try {
      const bool same = decoded(format, pieces) == samples;
      REQUIRE(same);
    } catch (const DecodeError&) {
      ++errors;
    }
  }
  CHECK(errors > 270);
}

}  // namespace
}  // namespace ondelet::container
