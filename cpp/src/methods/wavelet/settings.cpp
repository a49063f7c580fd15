#include "methods/wavelet/settings.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include "base/portable_math.hpp"
#include "methods/options.hpp"

namespace ondelet::methods {
namespace {

/// These take two bits. Any other wavelet is stored by its name.
constexpr std::array<std::string_view, 3> kCommonWavelets = {"cdf9/7", "cdf5/3", "10/18"};

constexpr int kCodesPerOctave = 1024;
constexpr int kMinOctave = -16;

Wavelet read_named_wavelet(container::ByteReader& reader) {
  const ByteView stored = reader.take(static_cast<Index>(reader.fixed(1)));
  const std::string name(stored.data, stored.data + stored.size);
  const std::vector<std::string> names = Wavelet::names();
  check_bitstream(std::find(names.begin(), names.end(), name) != names.end(), "the wavelet is unknown");
  return Wavelet(name);
}

}  // namespace

OptionInfo wavelet_option(std::string name) {
  return {"wavelet", "any name from wavelist()", std::move(name), 0, 0, {}};
}

OptionInfo levels_option(int levels) {
  return integer_option("levels", "levels of the transform; 0 goes on to a low band of at most 8 by 8", levels, 0,
                        kMaxLevels);
}

int levels_of(const container::EncodeJob& job) {
  const int possible = bit_width(std::max(job.format.rows, job.format.cols) - 1);
  const int asked = integer_of(job.options, "levels");
  return std::min({asked > 0 ? asked : std::max(possible - 3, 1), possible, kMaxLevels});
}

Settings Settings::of(const container::EncodeJob& job, int flags) {
  return {Wavelet(text_of(job.options, "wavelet")), levels_of(job), flags};
}

Settings Settings::read(container::ByteReader& reader) {
  const auto byte = static_cast<int>(reader.fixed(1));
  const std::size_t common = byte >> 4 & 3;
  return {common < kCommonWavelets.size() ? Wavelet(kCommonWavelets[common]) : read_named_wavelet(reader), byte & 15,
          byte >> 6};
}

void Settings::write(container::ByteWriter& writer) const {
  const std::string& name = wavelet.name();
  const std::size_t common = std::find(kCommonWavelets.begin(), kCommonWavelets.end(), name) - kCommonWavelets.begin();
  writer.fixed(levels | common << 4 | flags << 6, 1);
  if (common < kCommonWavelets.size()) return;
  writer.fixed(name.size(), 1);
  writer.append(Bytes(name.begin(), name.end()));
}

StoredStep::StoredStep(double step)
    : code_(static_cast<int>(std::clamp((portable_log2(step) - kMinOctave) * kCodesPerOctave + 0.5, 0.0, 65535.0))) {}

float StoredStep::value() const {
  return static_cast<float>(portable_exp2(kMinOctave + static_cast<double>(code_) / kCodesPerOctave));
}

}  // namespace ondelet::methods
