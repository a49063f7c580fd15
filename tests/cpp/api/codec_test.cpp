#include "ondelet/codec.hpp"

#include <catch2/catch.hpp>
#include <cmath>
#include <cstring>
#include <mutex>
#include <random>
#include <thread>

#include "api/encode/published_methods.hpp"
#include "api/registry.hpp"
#include "base/samples.hpp"
#include "container/plain_file.hpp"
#include "container/simd/checksum.hpp"
#include "container/writer.hpp"
#include "cpu_levels.hpp"

namespace ondelet {
namespace {

using Catch::Contains;

Decoded picture(const std::vector<Index>& shape) {
  Decoded array{SampleType::uint8, shape, {}, {}};
  Index count = 1;
  for (const Index length : shape) count *= length;
  std::mt19937 random(1);
  for (Index i = 0; i < count; ++i) array.samples.push_back(i % shape.back() / 4 % 200 + random() % 16);
  return array;
}

bool is_lossless_only(const MethodInfo& method) {
  return !method.name.empty() && !api::published_coder(method.name).takes(container::Target::psnr);
}

class OwnThreads : public Executor {
 public:
  OwnThreads() = default;
  OwnThreads(const OwnThreads&) = delete;
  OwnThreads& operator=(const OwnThreads&) = delete;
  ~OwnThreads() override {
    for (std::thread& thread : threads_) thread.join();
  }

  void submit(std::function<void()> task) override {
    const std::scoped_lock lock(mutex_);
    threads_.emplace_back(std::move(task));
  }
  bool was_used() const { return !threads_.empty(); }

 private:
  std::mutex mutex_;
  std::vector<std::thread> threads_;
};

TEST_CASE("every level's CRC equals one computed bit by bit") {
  const Bytes bytes = picture({30000}).samples;
  for (const kernels::CpuLevel level : testing::cpu_levels()) {
    std::uint32_t expected = 0xFFFFFFFF;
    for (Index count = 0; count < 29999; ++count) {
      const auto update_crc = kernels::at_level<kernels::ChecksumKernels>(level).update_crc;
      if ((count + 20) % 4096 < 120) REQUIRE(update_crc(0xFFFFFFFF, &bytes[1], count) == expected);
      expected ^= bytes[1 + count];
      for (int bit = 0; bit < 8; ++bit) expected = (expected >> 1) ^ (expected & 1 ? 0x82F63B78 : 0);
    }
  }
}

TEST_CASE("every half survives a double, and ties round to even") {
  for (int bits = 0; bits < 0x7C00; ++bits) {
    const auto value = static_cast<double>(load_sample<Half>(&bits));
    const int next_bits = bits + 1;
    const double next = bits == 0x7BFF ? 65536 : static_cast<double>(load_sample<Half>(&next_bits));
    if (Half(value).bits != bits || Half(-value).bits != (bits | 0x8000) ||
        Half((value + next) / 2).bits != bits + bits % 2) {
      FAIL("bits " << bits);
    }
  }
  CHECK(Half(1).bits == 0x3C00);
  CHECK(std::isnan(static_cast<double>(Half(NAN))));
}

TEST_CASE("threads share one reader") {
  const Decoded original = picture({600, 560});
  EncodeOptions encoding;
  encoding.effort = Effort::fast;
  encoding.execution.threads = 3;
  encoding.quality = GENERATE(std::optional<double>(), std::optional<double>(60));
  const Bytes file = encode(original.view(), encoding);
  const Reader reader(static_cast<Index>(file.size()), [&](Index offset, std::uint8_t* buffer, Index count) {
    std::memcpy(buffer, file.data() + offset, count);
  });

  Bytes assembled(original.samples.size());
  std::vector<std::thread> threads;
  for (Index top = 0; top < 600; top += 200) {
    threads.emplace_back([&, top] {
      DecodeOptions options;
      options.region = Rect{top, 0, 200, 560};
      options.execution.threads = 2;
      reader.decode_into({&assembled[top * 560], SampleType::uint8, reader.shape(options), {}}, options);
    });
  }
  for (std::thread& thread : threads) thread.join();
  CHECK(assembled == (encoding.quality ? decode(file).samples : original.samples));
}

TEST_CASE("every method runs on the caller's executor, and gives what one thread gives") {
  const Decoded original = picture({17, 12, 14});
  std::vector<MethodInfo> methods = published_methods();
  methods.emplace_back();
  for (const MethodInfo& method : methods) {
    INFO(method.name);
    OwnThreads executor;
    EncodeOptions encoding;
    encoding.method = method.name;
    if (!is_lossless_only(method)) encoding.psnr = 25;
    encoding.execution = {3, &executor, {}, {}};
    DecodeOptions decoding;
    decoding.execution = encoding.execution;
    const Bytes file = encode(original.view(), encoding);
    const Bytes samples = decode(file, decoding).samples;
    CHECK(executor.was_used());
    encoding.execution = decoding.execution = {1, nullptr, {}, {}};
    CHECK(file == encode(original.view(), encoding));
    CHECK(samples == decode(file, decoding).samples);
  }
}

TEST_CASE("a call can be cancelled") {
  const Decoded original = picture({40, 50});
  EncodeOptions encoding;
  const Bytes file = encode(original.view());
  encoding.execution.cancelled = [] { return true; };
  DecodeOptions decoding;
  decoding.partial = true;
  decoding.execution = encoding.execution;
  CHECK_THROWS_AS(encode(original.view(), encoding), Cancelled);
  CHECK_THROWS_AS(decode(file, decoding), Cancelled);
  CHECK_THROWS_AS(verify(file, encoding.execution), Cancelled);
}

TEST_CASE("defaults that Python resolves itself hold in C++ too") {
  EncodeOptions options;
  options.nodata = std::uint64_t{7};
  options.metadata = {{"icc", Bytes{1, 2}}, {"title", std::string("dusk")}};
  const Bytes file = encode(picture({5, 6, 3}).view(), options);
  CHECK(info(file).color == Color::rgb);
  CHECK(info(file).nodata == Number(std::int64_t{7}));
  CHECK(Reader(file).metadata() == options.metadata);
  CHECK_FALSE(info(encode(picture({5, 6, 5}).view())).channel_axis);
  options.channel_axis = -3;
  CHECK(info(encode(picture({5, 6, 3}).view(), options)).channel_axis == 0);
}

TEST_CASE("mistakes that only C++ can make are refused") {
  const Decoded original = picture({3, 5, 6});
  const auto* data = original.samples.data();
  CHECK_THROWS_WITH(encode({nullptr, SampleType::uint8, {5, 6}, {}}), Contains("no data"));
  CHECK_THROWS_WITH(encode({data, SampleType::uint8, {5, -6}, {}}), Contains("negative"));
  CHECK_THROWS_WITH(encode({data, SampleType::uint8, {5, 6}, {6}}), Contains("strides"));
  CHECK_THROWS_AS(encode({data, SampleType::uint8, std::vector<Index>(33, 1), {}}), LimitError);

  const Bytes file = encode(original.view());
  const Reader reader(file);
  Bytes out(original.samples.size());
  CHECK_THROWS_WITH(reader.decode_into({out.data(), SampleType::int8, {3, 5, 6}, {}}), Contains("sample type"));
  CHECK_THROWS_WITH(reader.decode_into({out.data(), SampleType::uint8, {3, 6, 5}, {}}), Contains("shape"));
  DecodeOptions options;
  for (const Range range : {Range{3, 1, 1}, {0, 4, 1}, {1, 3, -1}, {0, 2, 0}, {0, 2, PTRDIFF_MAX}, {-1, 1, 1}}) {
    options.index = {range};
    CHECK_THROWS_AS(reader.decode(options), ArgumentError);
  }
  options.index = {{0, 0, 0}};
  CHECK(reader.decode(options).shape == std::vector<Index>{0, 5, 6});
  for (const Rect region : {Rect{-1, 0, 1, 1}, {0, 0, 6, 1}, {0, PTRDIFF_MAX, 1, PTRDIFF_MAX}}) {
    options.region = region;
    CHECK_THROWS_AS(reader.decode(options), ArgumentError);
  }
}

TEST_CASE("a reader keeps the bytes that are moved into it") {
  const Decoded original = picture({20, 30});
  Bytes file = encode(original.view());
  const std::size_t size = file.size();
  const Reader reader(std::move(file));
  file.assign(size, 0);
  CHECK(reader.decode().samples == original.samples);
}

TEST_CASE("metadata is UTF-8, and leaves the reserved keys free") {
  const Decoded original = picture({2, 2});
  const auto stored = [&](const Metadata& metadata) {
    EncodeOptions options;
    options.metadata = metadata;
    return Reader(encode(original.view(), options)).metadata();
  };
  // The ends of each length of sequence, and the neighbours of the surrogates.
  for (const std::string sound : {"", "\x7F", "\xC2\x80", "\xDF\xBF", "\xE0\xA0\x80", "\xED\x9F\xBF", "\xEE\x80\x80",
                                  "\xEF\xBF\xBF", "\xF0\x90\x80\x80", "\xF4\x8F\xBF\xBF", "ondelet", "my ondelet:"}) {
    const Metadata metadata = {{sound, sound}};
    CHECK(stored(metadata) == metadata);
  }
  for (const std::string wrong : {"caf\xE9", "\x80", "\xBF\x80", "\xC1\xBF", "\xC2 ", "\xE0\x9F\xBF", "\xED\xA0\x80",
                                  "\xED\xBF\xBF", "\xF0\x8F\xBF\xBF", "\xF4\x90\x80\x80", "\xF8\x90\x80\x80"}) {
    CHECK_THROWS_WITH(stored({{wrong, Bytes()}}), Contains("UTF-8"));
    CHECK_THROWS_WITH(stored({{"title", wrong}}), Contains("UTF-8"));
    CHECK_NOTHROW(stored({{"title", Bytes(wrong.begin(), wrong.end())}}));
  }
  CHECK_THROWS_WITH(stored({{"ondelet:scale", Bytes()}}), Contains("reserved"));
}

TEST_CASE("partial metadata does without a malformed entry") {
  container::Header header;
  header.shape = {0};
  header.lossless = true;
  header.layers.emplace_back();
  const Reader reader(container::write_file(header, {{4, 4}, {{127, 'k'}, {1, 'a', 'b'}}}, {}));
  CHECK_THROWS_AS(reader.metadata(), DecodeError);
  CHECK(reader.metadata(true) == Metadata{{"a", std::string("b")}});
}

TEST_CASE("the slow stages of the wavelet methods report their progress") {
  const Decoded original = picture({400, 400});
  for (const std::string method : {"ezw", "spiht", "cwp", "hic", "packet-rd"}) {
    INFO(method);
    std::vector<double> reports;
    EncodeOptions encoding;
    encoding.method = method;
    encoding.bpp = 4;
    encoding.execution = {1, nullptr, [&](double done) { reports.push_back(done); }, {}};
    const Bytes file = encode(original.view(), encoding);
    CHECK(reports.size() >= 6);
    CHECK(reports.front() < 0.4);
    if (method == "hic" || method == "packet-rd") continue;
    reports.clear();
    DecodeOptions decoding;
    decoding.execution = encoding.execution;
    decode(file, decoding);
    CHECK(reports.size() >= 6);
  }
}

TEST_CASE("a method's options are checked against its declaration") {
  const Decoded original = picture({8, 8});
  for (const MethodInfo& method : published_methods()) {
    EncodeOptions options;
    options.method = method.name;
    options.method_options = {{"unheard_of", true}};
    CHECK_THROWS_WITH(encode(original.view(), options), Contains("no option 'unheard_of'"));
    for (const OptionInfo& option : method.options) {
      options.method_options = {{option.name, std::int64_t{-1234567890123}}};
      CHECK_THROWS_WITH(encode(original.view(), options), Contains(option.name + "=-1") && Contains(": must be"));
    }
  }
}

TEST_CASE("a plain file keeps its pieces, and is padded to the length that its shape needs") {
  const container::PlainFile content{container::kUpscaleHintsMethod, 3, SampleType::int16, 8192, 8192, 3, {{1, 2}, {}}};
  Bytes file = container::write_plain_file(content);
  CHECK(file.size() >= 768);
  CHECK(file.size() < 790);
  const container::PlainFile read = container::read_plain_file(file);
  CHECK((read.version == 3 && read.type == SampleType::int16 && read.cols == 8192 && read.channels == 3));
  CHECK(read.pieces == content.pieces);
  CHECK_THROWS_WITH(decode(file), Contains("upscaling hints"));
  file[400] ^= 1;
  CHECK_THROWS_AS(container::read_plain_file(file), DecodeError);
}

TEST_CASE("runs of very large images stay within the decoder's default memory") {
  const auto volume = std::find_if(api::coders().begin(), api::coders().end(),
                                   [](const container::Coder& coder) { return coder.encode_together != nullptr; });
  const auto run_for = [&](Index side) {
    container::RunChoice stack;
    stack.format.images = 100;
    stack.format.rows = stack.format.cols = side;
    return volume->run_length(stack, TaskContext());
  };
  CHECK(run_for(2048) == 8);
  CHECK(run_for(8192) == 2);
  CHECK(run_for(16384) == 1);
}

}  // namespace
}  // namespace ondelet
