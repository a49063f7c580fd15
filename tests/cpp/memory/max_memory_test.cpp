// Counts what decoders really allocate. It replaces the global allocator, and so is a program of its own.

#include <atomic>
#include <catch2/catch.hpp>
#include <cmath>
#include <cstdlib>
#include <future>
#include <new>
#include <random>

#include "container/plain_file.hpp"
#include "container/writer.hpp"
#include "entropy/elias.hpp"
#include "ondelet/codec.hpp"

namespace {

std::atomic<std::ptrdiff_t> bytes_held{0};
std::atomic<std::ptrdiff_t> most_held{0};

/// Each block's size stands this far before it, which keeps every alignment that the library asks for.
constexpr std::size_t kPrefix = 64;

void* allocate(std::size_t size) {
  auto* block = static_cast<char*>(std::aligned_alloc(kPrefix, (size / kPrefix + 2) * kPrefix));
  if (block == nullptr) throw std::bad_alloc();
  const auto counted = *reinterpret_cast<std::ptrdiff_t*>(block) = static_cast<std::ptrdiff_t>(size);
  most_held = std::max<std::ptrdiff_t>(most_held, bytes_held += counted);
  return block + kPrefix;
}

[[gnu::noinline]] void release(void* data) {
  if (data == nullptr) return;
  char* block = static_cast<char*>(data) - kPrefix;
  bytes_held -= *reinterpret_cast<std::ptrdiff_t*>(block);
  std::free(block);
}

}  // namespace

// The forms for arrays and without exceptions call these.
void* operator new(std::size_t size) { return allocate(size); }
void* operator new(std::size_t size, std::align_val_t /*alignment*/) { return allocate(size); }
void operator delete(void* data) noexcept { release(data); }
void operator delete(void* data, std::size_t /*size*/) noexcept { release(data); }
void operator delete(void* data, std::align_val_t /*alignment*/) noexcept { release(data); }
void operator delete(void* data, std::size_t /*size*/, std::align_val_t /*alignment*/) noexcept { release(data); }

namespace ondelet {
namespace {

/// Tables and bookkeeping, whose size does not follow the file's or the image's.
constexpr Index kUncounted = 128 << 10;

struct Attempt {
  bool was_allowed = true;
  Index allocated = 0;
};

/// On a new thread, which has no scratch memory left over from earlier calls.
Attempt try_decoding(const Bytes& file, Index max_memory) {
  return std::async(std::launch::async,
                    [&] {
                      DecodeOptions options;
                      options.max_memory = max_memory;
                      options.partial = true;
                      options.execution.threads = 1;
                      const Index before = most_held = bytes_held.load();
                      try {
                        decode(file, options);
                        return Attempt{true, most_held - before};
                      } catch (const LimitError&) {
                        return Attempt{false, most_held - before};
                      }
                    })
      .get();
}

/// Raises `max_memory` by a twentieth at a time, until it lets the file through.
void check_every_limit(const Bytes& file) {
  for (Index limit = 1 << 16;; limit += limit / 20) {
    const Attempt attempt = try_decoding(file, limit);
    CHECK(attempt.allocated <= limit + kUncounted);
    if (attempt.was_allowed) return;
  }
}

Decoded noise(Index rows, Index cols) {
  Decoded array{SampleType::uint8, {rows, cols}, Bytes(rows * cols), {}};
  std::mt19937 random(1);
  for (std::uint8_t& sample : array.samples) sample = random() % 200;
  return array;
}

/// What makes a method's encoder quick, or its decoder hungry.
MethodOptions options_for(const MethodInfo& method) {
  const MethodOptions wanted = {{"wavelet", std::string("bior2.8")},
                                {"depth", std::int64_t{1}},
                                {"directions", std::int64_t{4}},
                                {"quantizers", std::int64_t{1}},
                                {"imfs", std::int64_t{1}},
                                {"envelope", std::string("triangle-cubic")},
                                {"passes", std::int64_t{0}},
                                {"spline", std::string("smooth")},
                                {"lagrangian", false}};
  MethodOptions options;
  for (const OptionInfo& option : method.options) {
    const auto found = wanted.find(option.name);
    if (found != wanted.end() && found->second.index() == option.default_value.index()) options.insert(*found);
  }
  return options;
}

TEST_CASE("every method decodes within max_memory, whatever the image's proportions") {
  const auto [rows, cols] = GENERATE(table<Index, Index>({{150, 160}, {1, 30000}, {2, 8000}, {8000, 2}}));
  const Decoded image = noise(rows, cols);
  std::vector<MethodInfo> methods = published_methods();
  methods.emplace_back();
  for (const MethodInfo& method : methods) {
    INFO(method.name << ", " << image.shape[0] << " x " << image.shape[1]);
    EncodeOptions options;
    options.method = method.name;
    options.method_options = options_for(method);
    if (method.name != "lifting") options.bpp = 3;
    check_every_limit(encode(image.view(), options));
  }
  check_every_limit(encode(image.view()));
}

TEST_CASE("so does the fastest effort, with any type") {
  const auto [images, rows, cols, channels] = GENERATE(table<Index, Index, Index, Index>(
      {{1, 300, 310, 3}, {1, 1, 60000, 1}, {1, 30000, 2, 1}, {1, 1100, 1100, 1}, {90, 17, 16, 5}, {3000, 2, 2, 1}}));
  for (const SampleType type : {SampleType::uint8, SampleType::uint16, SampleType::float64}) {
    INFO(images << " x " << rows << " x " << cols << " x " << channels << ", type " << static_cast<int>(type));
    Decoded array = noise(images * rows * cols, channels * size_of(type));
    for (std::uint8_t& byte : array.samples) byte %= 16;
    array.type = type;
    array.shape = {images, rows, cols, channels};
    EncodeOptions options;
    options.effort = Effort::fastest;
    options.channel_axis = 3;
    check_every_limit(encode(array.view(), options));
    options.bpp = 1;
    if (type == SampleType::uint8 && images == 1) check_every_limit(encode(array.view(), options));
  }
}

TEST_CASE("so do pieces of indices, with escapes") {
  const auto [images, rows, cols, channels] =
      GENERATE(table<Index, Index, Index, Index>({{1, 150, 160, 3}, {1, 1, 30000, 1}, {3000, 2, 2, 1}}));
  Decoded array = noise(images * rows * cols, channels * 4);
  array.type = SampleType::float32;
  array.shape = {images, rows, cols, channels};
  for (std::size_t i = 0; i < array.samples.size(); i += 40) array.samples[i + 2] = array.samples[i + 3] = 0xFF;
  EncodeOptions options;
  options.effort = GENERATE(Effort::fastest, Effort::fast);
  options.channel_axis = 3;
  options.relative_error = 1e-5;
  const Bytes file = encode(array.view(), options);
  REQUIRE(info(file).relative_error);
  check_every_limit(file);
}

TEST_CASE("so do runs of floats, with a mask and corrections") {
  const auto [images, rows, cols, channels] = GENERATE(
      table<Index, Index, Index, Index>({{1, 520, 530, 1}, {1, 1, 30000, 1}, {128, 17, 16, 1}, {3, 9, 8, 140}}));
  INFO(images << " x " << rows << " x " << cols << " x " << channels);
  std::vector<float> samples(images * rows * cols * channels);
  for (std::size_t i = 0; i < samples.size(); ++i) {
    const auto x = static_cast<float>(i / channels % cols);
    const Index row = static_cast<Index>(i) / channels / cols;
    const auto y = static_cast<float>(row % rows);
    // Images that repeat would go to the exact coder.
    const Index image = row / rows;
    const float phase = static_cast<float>(image) / 20;
    samples[i] = i % 5000 == 0 ? std::nanf("") : std::sin(x / 9 + y / 14 + phase) * std::cos(x * y / 9000 + y / 11);
  }
  EncodeOptions options;
  options.effort = images > 1 ? Effort::normal : Effort::fastest;
  options.channel_axis = 3;
  options.max_error = 0.03;
  options.allow_drift = true;
  const Bytes file = encode({samples.data(), SampleType::float32, {images, rows, cols, channels}, {}}, options);
  REQUIRE(info(file).method == "lossy");
  check_every_limit(file);
}

TEST_CASE("so does a wavelet method's stream that splits all that it can, or nothing") {
  const auto [rows, cols] = GENERATE(table<Index, Index>({{1, 1}, {150, 160}, {1, 30000}, {3, 8000}, {8000, 3}}));
  const int method = GENERATE(range(16, 24));
  container::Header header;
  header.shape = {rows, cols};
  header.lossless = method == 23;
  header.layers = {{method, 1, 1}};
  // The first byte holds the levels, the wavelet and flags. Zeros decode to a yes for every decision.
  for (const int first : {0x00, 0x0F, 0x4F, 0xCF, 0xFF}) {
    for (const int filler : {0x00, 0x03, 0xFF}) {
      Bytes piece = {static_cast<std::uint8_t>(first)};
      if (first == 0xFF) piece = {0xFF, 7, 'b', 'i', 'o', 'r', '3', '.', '9'};
      piece.push_back(method == 19 ? 0 : 2);
      piece.resize(rows * cols + 16, filler);
      INFO("method " << method << ", " << header.shape[0] << " x " << header.shape[1] << ", " << first << ", "
                     << filler);
      check_every_limit(container::write_file(header, {}, {{piece}}));
    }
  }
}

TEST_CASE("a Huffman table counts against max_memory") {
  // Method 32 in Huffman's code: one component, present, its three settings, and a table of two bits a word.
  constexpr int kWords = 1 << 18;
  entropy::BitWriter bits;
  bits.bits(1, 8);
  bits.bits(1, 5);
  bits.bit(true);
  bits.bits(0, 11 + 1 + 1);
  entropy::write_gamma(bits, kWords + 1);
  entropy::write_gamma(bits, 1);
  entropy::write_gamma(bits, 2 * 18 + 1);
  for (int i = 0; i < 2 * (kWords - 1); ++i) bits.bit(true);
  bits.bits(0, 18);
  const Bytes file = container::write_plain_file({32, 1, SampleType::uint8, 1, 1, 1, {bits.finish()}});
  CHECK(decode(file).samples == Bytes{128});
  check_every_limit(file);
}

}  // namespace
}  // namespace ondelet
