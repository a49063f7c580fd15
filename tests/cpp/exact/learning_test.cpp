#include "codec/exact/learning.hpp"

#include <catch2/catch.hpp>
#include <random>

#include "cpu_levels.hpp"

namespace ondelet::codec::exact {
namespace {

/// Slopes with noise, a flat part and outliers.
Planes random_planes(const PlanesFormat& format, std::mt19937& random) {
  Planes planes = format.blank();
  for (std::size_t i = 0; i < planes.size(); ++i) {
    const std::uint64_t count = std::uint64_t{format.maxima[i]} + 1;
    for (Index at = 0; at < format.area(); ++at) {
      const std::uint64_t slope = (at / format.cols + at % format.cols) * (count / 100 + 1);
      const std::uint64_t noise = random() % (random() % 200 == 0 ? count : count / 50 + 2);
      planes[i][at] = at % format.cols < 12 ? 0 : (slope + noise) % count;
    }
  }
  return planes;
}

TEST_CASE("every CPU level writes the same bytes, and reads them") {
  const int config = GENERATE(0, 1, 2);
  const PlanesFormat format{37, 70, 2, {255, 1, 65535, UINT32_MAX}};
  std::mt19937 random(1);
  const std::vector<Planes> images = {random_planes(format, random), random_planes(format, random)};

  Bytes first_bytes;
  for (const kernels::CpuLevel level : testing::cpu_levels()) {
    INFO("config " << config << ", level " << static_cast<int>(level));
    const auto code = [&](SymbolIo io, LaneCoders& lanes, std::vector<Planes> planes) {
      const auto model = learning_model(format, config, lanes, level);
      model->code(io, planes[0], {}, {}, TaskContext());
      model->code(io, planes[1], planes[0], {}, TaskContext());
      return planes;
    };
    entropy::RangeEncoder encoder;
    LaneCoders lanes;
    code(SymbolIo(encoder), lanes, images);
    container::ByteWriter writer;
    lanes.finish(writer);
    writer.append(encoder.finish());
    const Bytes bytes = writer.finish();
    if (first_bytes.empty()) first_bytes = bytes;
    REQUIRE((bytes == first_bytes));

    container::ByteReader reader(bytes);
    lanes.open(reader);
    entropy::RangeDecoder decoder(reader.rest());
    REQUIRE((code(SymbolIo(decoder), lanes, {format.blank(), format.blank()}) == images));
  }
}

}  // namespace
}  // namespace ondelet::codec::exact
