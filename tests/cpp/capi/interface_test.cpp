// The C interface, against the C++ one.

#include <algorithm>
#include <atomic>
#include <catch2/catch.hpp>
#include <cmath>
#include <cstring>
#include <filesystem>
#include <fstream>
#include <memory>
#include <random>
#include <string>
#include <thread>

#include "ondelet/codec.hpp"
#include "ondelet/ondelet.h"

namespace ondelet {
namespace {

using Catch::Contains;
using Handle = std::unique_ptr<ondelet_reader, decltype(&ondelet_close)>;

template <class Options>
Options defaults() {
  Options options{};
  options.struct_size = sizeof options;
  return options;
}

Bytes noise(std::size_t size, int mask = 255) {
  std::mt19937 random(7);
  Bytes bytes(size);
  for (std::uint8_t& byte : bytes) byte = random() & mask;
  return bytes;
}

ondelet_array array_of(void* data, int type, const std::vector<Index>& shape) {
  ondelet_array array{type, static_cast<int>(shape.size()), {}, data, nullptr};
  std::copy(shape.begin(), shape.end(), array.shape);
  return array;
}

Bytes encoded(const ondelet_array& image, const ondelet_encode_options* options) {
  std::size_t size = 0;
  REQUIRE(ondelet_encode_bound(&image, options, &size) == ONDELET_OK);
  Bytes file(size);
  const ondelet_status status = ondelet_encode(&image, options, file.data(), file.size(), &size);
  INFO(ondelet_message());
  REQUIRE(status == ONDELET_OK);
  file.resize(size);
  return file;
}

Handle opened(const Bytes& file) {
  ondelet_reader* reader = nullptr;
  REQUIRE(ondelet_open_memory(file.data(), file.size(), &reader) == ONDELET_OK);
  return {reader, ondelet_close};
}

Bytes decoded(const ondelet_reader* reader, const ondelet_decode_options* options, ondelet_status status = ONDELET_OK) {
  ondelet_array array;
  std::size_t size = 0;
  REQUIRE(ondelet_decode_shape(reader, options, &array, &size) == ONDELET_OK);
  Bytes samples(size);
  array.data = samples.data();
  REQUIRE(ondelet_decode(reader, options, &array) == status);
  return samples;
}

void check_same_array(const ondelet_reader* reader, const Reader& peer) {
  const ondelet_info* facts = nullptr;
  REQUIRE(ondelet_get_info(reader, &facts) == ONDELET_OK);
  const Info& expected = peer.info();
  CHECK(std::vector<Index>(facts->shape, facts->shape + facts->ndim) == expected.shape);
  CHECK(facts->type == static_cast<int>(expected.type));
  CHECK(facts->method == expected.method);
  CHECK(facts->bit_depth == expected.bit_depth);
  CHECK(facts->max_error == expected.max_error.value_or(INFINITY));
  CHECK(facts->ndim - facts->channel_axis_from_end == expected.channel_axis.value_or(facts->ndim));
  CHECK((facts->nodata != nullptr) == expected.nodata.has_value());
  CHECK(facts->series_count == expected.series);
  const auto* palette = static_cast<const std::uint8_t*>(facts->palette);
  CHECK(Bytes(palette, palette + facts->palette_size) == expected.palette);
  CHECK(decoded(reader, nullptr) == peer.decode().samples);
  if (!expected.index_type) return;
  auto options = defaults<ondelet_decode_options>();
  DecodeOptions same;
  options.indices = same.indices = true;
  CHECK(decoded(reader, &options) == peer.decode(same).samples);
}

TEST_CASE("stored files of the default coders open, and those of published methods are refused") {
  int same = 0;
  int refused = 0;
  for (const auto& entry : std::filesystem::directory_iterator("golden/files")) {
    if (entry.path().extension() != ".ond") continue;
    INFO(entry.path());
    std::ifstream stream(entry.path(), std::ios::binary);
    const Bytes file(std::istreambuf_iterator<char>(stream), {});
    const Reader peer(file);
    ondelet_reader* reader = nullptr;
    if (peer.info().method != "exact" && peer.info().method != "lossy") {
      CHECK(ondelet_open_memory(file.data(), file.size(), &reader) == ONDELET_ERROR_DECODE);
      CHECK_THAT(ondelet_message(), Contains("published"));
      ++refused;
      continue;
    }
    for (int number = 0; number < peer.info().series; ++number) {
      REQUIRE(ondelet_open_series(opened(file).get(), number, &reader) == ONDELET_OK);
      check_same_array(Handle(reader, ondelet_close).get(), peer.series(number));
    }
    CHECK(ondelet_open_series(opened(file).get(), peer.info().series, &reader) == ONDELET_ERROR_ARGUMENT);
    ++same;
  }
  CHECK(same > 80);
  CHECK(refused > 50);
}

TEST_CASE("each encoding option gives the file that C++ gives") {
  Bytes samples = noise(3 * 4 * 40 * 50, 15);
  const std::vector<Index> shape{3, 4, 40, 50};
  const ondelet_array image = array_of(samples.data(), ONDELET_UINT8, shape);
  auto options = defaults<ondelet_encode_options>();
  EncodeOptions same;
  const std::uint8_t nodata = 5;
  const ondelet_entry entries[] = {{"unit", "µm", 3, 1}, {"icc", "\0\1", 2, 0}};
  const auto set = [&](int target, double goal, int effort, Effort same_effort) {
    options.target = target;
    options.goal = goal;
    options.effort = effort;
    same.effort = same_effort;
    return goal;
  };
  SECTION("lossless") { options.max_run = *(same.max_run = 2); }
  SECTION("quality") {
    same.quality = set(ONDELET_QUALITY, 60, ONDELET_EFFORT_FASTEST, Effort::fastest);
    options.channel_axis_from_end = 4;
    same.channel_axis = 0;
    options.tune = ONDELET_TUNE_PSNR;
    same.tune = Tune::psnr;
  }
  SECTION("bpp") {
    same.bpp = set(ONDELET_BPP, 2, ONDELET_EFFORT_FAST, Effort::fast);
    options.channel_axis_from_end = 3;
    same.channel_axis = 1;
    options.color = ONDELET_COLOR_CMYK;
    same.color = Color::cmyk;
  }
  SECTION("max_bytes") { same.max_bytes = set(ONDELET_MAX_BYTES, 3000, ONDELET_EFFORT_DEFAULT, Effort::normal); }
  SECTION("psnr") {
    same.psnr = set(ONDELET_PSNR, 20, ONDELET_EFFORT_FAST, Effort::fast);
    options.bit_depth = *(same.bit_depth = 4);
  }
  SECTION("max_error") {
    same.max_error = set(ONDELET_MAX_ERROR, 2, ONDELET_EFFORT_BEST, Effort::best);
    options.nodata = &nodata;
    same.nodata = std::int64_t{nodata};
    options.metadata = entries;
    options.metadata_count = 2;
    same.metadata = {{"unit", "µm"}, {"icc", Bytes{0, 1}}};
  }
  CHECK(encoded(image, &options) == encode({samples.data(), SampleType::uint8, shape, {}}, same));
}

TEST_CASE("noise fits the bound, whatever its shape") {
  const auto shape = GENERATE(values<std::vector<Index>>(
      {{}, {0, 5}, {1, 1, 1}, {300, 1, 1}, {200, 2, 3}, {2, 3, 70}, {9000, 1}, {9000}, {20, 9, 17}, {130, 129}}));
  const int type = GENERATE(as<int>{}, ONDELET_UINT8, ONDELET_INT16, ONDELET_FLOAT64);
  Bytes samples = noise(8 * 130 * 129);
  const ondelet_array image = array_of(samples.data(), type, shape);
  for (const int target : {ONDELET_LOSSLESS, ONDELET_QUALITY, ONDELET_MAX_ERROR}) {
    for (int variant = 0; variant < 4 && (target != ONDELET_QUALITY || type == ONDELET_UINT8); ++variant) {
      auto options = defaults<ondelet_encode_options>();
      options.target = target;
      options.goal = target == ONDELET_QUALITY ? 100 : target == ONDELET_MAX_ERROR ? 1e-9 : 0;
      options.effort = variant < 2 ? ONDELET_EFFORT_FASTEST : ONDELET_EFFORT_FAST;
      options.max_run = variant % 2;
      options.channel_axis_from_end = shape.size() == 3 ? variant % 2 : 0;
      CAPTURE(shape, type, target, variant);
      CHECK(info(encoded(image, &options)).shape == shape);
    }
  }
}

TEST_CASE("a buffer that is too small is left alone, and the size is given") {
  Bytes samples = noise(400);
  const ondelet_array image = array_of(samples.data(), ONDELET_UINT8, {20, 20});
  Bytes file(encoded(image, nullptr).size() - 1, 77);
  std::size_t size = 0;
  CHECK(ondelet_encode(&image, nullptr, file.data(), file.size(), &size) == ONDELET_ERROR_CAPACITY);
  CHECK(size == file.size() + 1);
  CHECK(file == Bytes(size - 1, 77));
}

TEST_CASE("a part is read through a callback into a strided array") {
  struct Source {
    Bytes file;
    std::atomic<std::size_t> bytes_read{0};
    int code = 0;
  } source;
  const Bytes samples = noise(4 * 40 * 30);
  EncodeOptions stored;
  stored.max_run = 1;
  source.file = encode({samples.data(), SampleType::uint8, {4, 40, 30}, {}}, stored);
  const auto read = [](void* user, uint64_t offset, void* buffer, size_t count) {
    auto& from = *static_cast<Source*>(user);
    std::memcpy(buffer, from.file.data() + offset, count);
    from.bytes_read += count;
    return from.code;
  };
  ondelet_reader* reader = nullptr;
  REQUIRE(ondelet_open_callback(read, &source, source.file.size(), &reader) == ONDELET_OK);
  const Handle handle(reader, ondelet_close);

  const ondelet_range range{2, 1, 1};
  const ondelet_region region{5, 7, 2, 3};
  auto options = defaults<ondelet_decode_options>();
  options.index = &range;
  options.index_count = 1;
  options.region = &region;
  Bytes upside_down(6);
  const int64_t strides[] = {0, -3, 1};
  ondelet_array out = array_of(&upside_down[3], ONDELET_UINT8, {1, 2, 3});
  out.strides = strides;
  REQUIRE(ondelet_decode(reader, &options, &out) == ONDELET_OK);
  const std::uint8_t* row = &samples[(2 * 40 + 5) * 30 + 7];
  CHECK(upside_down == Bytes{row[30], row[31], row[32], row[0], row[1], row[2]});
  CHECK(source.bytes_read < source.file.size() / 3);

  options.reduce = 1;
  DecodeOptions same;
  same.index = {{2, 1, 1}};
  same.region = Rect{5, 7, 2, 3};
  same.reduce = 1;
  CHECK(decoded(reader, &options) == decode(source.file, same).samples);

  source.code = 42;
  options.partial = 1;
  CHECK(ondelet_decode(reader, &options, &out) == ONDELET_ERROR_READ);
  CHECK_THAT(ondelet_message(), Contains("returned 42"));
}

TEST_CASE("metadata and nodata come back, and damage is told from failure") {
  std::vector<float> samples(64 * 64, 1.5F);
  EncodeOptions stored;
  stored.nodata = -9999.0;
  stored.metadata = {{"big", noise(5000)}, {"unit", "m"}};
  Bytes file = encode({samples.data(), SampleType::float32, {64, 64}, {}}, stored);
  const ondelet_entry* entries = nullptr;
  std::size_t count = 0;
  Handle reader = opened(file);
  REQUIRE(ondelet_get_metadata(reader.get(), &entries, &count) == ONDELET_OK);
  REQUIRE(count == 2);
  CHECK(
      (entries[0].size == 5000 && !entries[0].is_text && std::memcmp(entries[0].value, noise(5000).data(), 5000) == 0));
  CHECK((entries[1].is_text && static_cast<const char*>(entries[1].value) == std::string("m")));
  const ondelet_info* facts = nullptr;
  REQUIRE(ondelet_get_info(reader.get(), &facts) == ONDELET_OK);
  CHECK(*static_cast<const float*>(facts->nodata) == -9999);
  CHECK(facts->color == ONDELET_COLOR_GREY);

  file[1000] ^= 1;
  reader = opened(file);
  REQUIRE(ondelet_get_metadata(reader.get(), &entries, &count) == ONDELET_INCOMPLETE);
  CHECK((count == 1 && entries[0].key == std::string("unit")));
  decoded(reader.get(), nullptr, ONDELET_ERROR_DECODE);
  auto options = defaults<ondelet_decode_options>();
  options.partial = 1;
  const Bytes rest = decoded(reader.get(), &options, ONDELET_INCOMPLETE);
  CHECK_THAT(ondelet_message(), Contains("checksum"));
  CHECK(std::memcmp(rest.data(), samples.data(), rest.size()) == 0);

  std::string elsewhere = "unset";
  std::thread([&] { elsewhere = ondelet_message(); }).join();
  CHECK(elsewhere.empty());
}

TEST_CASE("options of a later release are taken if their new fields are zero") {
  Bytes samples = noise(100);
  const ondelet_array image = array_of(samples.data(), ONDELET_UINT8, {10, 10});
  struct {
    ondelet_encode_options known;
    std::int64_t added;
  } later{};
  later.known.struct_size = sizeof later;
  CHECK(encoded(image, &later.known) == encoded(image, nullptr));
  std::size_t size = 0;
  later.added = 1;
  CHECK(ondelet_encode_bound(&image, &later.known, &size) == ONDELET_ERROR_ARGUMENT);
  CHECK_THAT(ondelet_message(), Contains("newer"));
  later.known.struct_size = 0;
  CHECK(ondelet_encode_bound(&image, &later.known, &size) == ONDELET_ERROR_ARGUMENT);
  CHECK_THAT(ondelet_message(), Contains("struct_size=0"));
}

TEST_CASE("mistakes give a status and a message") {
  Bytes samples = noise(100);
  const ondelet_array image = array_of(samples.data(), ONDELET_UINT8, {10, 10});
  const Bytes file = encoded(image, nullptr);
  const Handle reader = opened(file);
  Bytes room(2000);
  std::size_t size = 0;
  const auto refused = [](ondelet_status status, const char* word, ondelet_status expected = ONDELET_ERROR_ARGUMENT) {
    CHECK(status == expected);
    CHECK_THAT(ondelet_message(), Contains(word));
  };
  const auto encoding = [&](const ondelet_array& array, int32_t ondelet_encode_options::* field, int value) {
    auto options = defaults<ondelet_encode_options>();
    options.*field = value;
    return ondelet_encode(&array, &options, room.data(), room.size(), &size);
  };
  using Options = ondelet_encode_options;
  refused(encoding(image, &Options::target, 9), "target=9");
  refused(encoding(image, &Options::effort, 2), "effort=2");
  refused(encoding(image, &Options::tune, -1), "tune=-1");
  refused(encoding(image, &Options::color, ONDELET_COLOR_RGB), "needs 3 channels");
  refused(encoding(image, &Options::channel_axis_from_end, -1), "channel_axis_from_end=-1");
  refused(encoding(image, &Options::metadata_count, 1), "metadata");
  refused(encoding(image, &Options::max_run, -1), "max_run=-1");
  refused(encoding(array_of(samples.data(), 12, {10}), &Options::threads, 1), "type=12");
  refused(encoding(array_of(samples.data(), ONDELET_UINT8, {-1}), &Options::threads, 1), "negative");
  refused(encoding(array_of(nullptr, ONDELET_UINT8, {4}), &Options::threads, 1), "image");
  refused(ondelet_encode(nullptr, nullptr, room.data(), room.size(), &size), "image");

  ondelet_reader* other = reader.get();
  refused(ondelet_open_memory(samples.data(), samples.size(), &other), "not an Ondelet file", ONDELET_ERROR_DECODE);
  CHECK(other == nullptr);
  refused(ondelet_open_callback(nullptr, nullptr, 10, &other), "read");
  refused(ondelet_decode(nullptr, nullptr, &image), "reader");
  ondelet_array out = array_of(room.data(), ONDELET_UINT8, {10, 9});
  refused(ondelet_decode(reader.get(), nullptr, &out), "shape");

  auto options = defaults<ondelet_decode_options>();
  options.progress = [](void*, double) { return 1; };
  refused(ondelet_decode(reader.get(), &options, &image), "cancelled", ONDELET_ERROR_CANCELLED);
  options.progress = [](void*, double) -> int { throw 3; };  // NOLINT(bugprone-std-exception-baseclass)
  refused(ondelet_decode(reader.get(), &options, &image), "callback", ONDELET_ERROR_INTERNAL);
  options.max_memory = 99;
  refused(ondelet_decode_shape(reader.get(), &options, &out, &size), "max_memory=99", ONDELET_ERROR_LIMIT);
}

#ifdef __linux__
TEST_CASE("the library's threads can be stopped, also while it works") {
  const auto threads = [] { return std::distance(std::filesystem::directory_iterator("/proc/self/task"), {}); };
  Bytes samples = noise(8 * 32 * 32);
  const ondelet_array image = array_of(samples.data(), ONDELET_UINT8, {8, 32, 32});
  auto options = defaults<ondelet_encode_options>();
  options.threads = 4;
  options.max_run = 1;
  const Bytes file = encoded(image, &options);
  const auto busy = threads();
  ondelet_stop_threads();
  // A thread that has been joined may stay in the list for a moment.
  for (int i = 0; i < 1000 && threads() > busy - 3; ++i) std::this_thread::sleep_for(std::chrono::milliseconds(2));
  CHECK(threads() <= busy - 3);

  std::thread stopper([] {
    for (int i = 0; i < 100; ++i) {
      ondelet_stop_threads();
      std::this_thread::sleep_for(std::chrono::microseconds(200));
    }
  });
  for (int i = 0; i < 10; ++i) CHECK(encoded(image, &options) == file);
  stopper.join();
}
#endif

TEST_CASE("the other bounds and the alpha's options reach the encoder and the info") {
  Bytes samples = noise(40 * 50 * 4);
  const ondelet_array image = array_of(samples.data(), ONDELET_UINT8, {40, 50, 4});
  auto options = defaults<ondelet_encode_options>();
  EncodeOptions same;
  options.channel_axis_from_end = 1;
  options.effort = ONDELET_EFFORT_FASTEST;
  same.effort = Effort::fastest;
  SECTION("relative") {
    options.target = ONDELET_RELATIVE_ERROR;
    same.relative_error = options.goal = 0.1;
    same.max_error = options.max_error = 3;
    same.alpha_error = options.alpha_error = 5;
  }
  SECTION("noise") {
    options.target = ONDELET_MAX_SIGMAS;
    same.max_sigmas = options.goal = 1.5;
    options.photon_noise = {2, 10, 3};
    same.photon_noise = {2, 10, 3};
    options.drop_hidden = same.drop_hidden = true;
  }
  SECTION("drift") {
    options.target = ONDELET_MAX_ERROR;
    same.max_error = options.goal = 20;
    options.allow_drift = same.allow_drift = true;
  }
  SECTION("RMSE") {
    options.target = ONDELET_RMSE;
    same.rmse = options.goal = 9;
  }
  SECTION("peak") {
    options.target = ONDELET_PSNR;
    same.psnr = options.goal = 30;
    same.peak = options.peak = 500;
  }
  const Bytes file = encoded(image, &options);
  CHECK(file == encode({samples.data(), SampleType::uint8, {40, 50, 4}, {}}, same));
  const Handle reader = opened(file);
  const ondelet_info* facts = nullptr;
  REQUIRE(ondelet_get_info(reader.get(), &facts) == ONDELET_OK);
  CHECK(facts->relative_error == same.relative_error.value_or(0));
  CHECK(facts->max_sigmas == same.max_sigmas.value_or(0));
  CHECK(facts->photon_noise.read_noise == options.photon_noise.read_noise);
  CHECK(facts->alpha_error == options.alpha_error);
  CHECK(facts->drop_hidden == options.drop_hidden);
}

}  // namespace
}  // namespace ondelet
