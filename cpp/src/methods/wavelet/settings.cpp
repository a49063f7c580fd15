#include "methods/wavelet/settings.hpp"

#include <algorithm>
#include <array>
#include <string_view>

#include "base/portable_math.hpp"
#include "methods/options.hpp"
#include "methods/stream.hpp"
#include "methods/wavelet/designed_wavelet.hpp"

namespace ondelet::methods {
namespace {

/// These take two bits. Any other wavelet is stored by its name, or by an empty name and its taps.
constexpr std::array<std::string_view, 3> kCommonWavelets = {"cdf9/7", "cdf5/3", "10/18"};

constexpr int kCodesPerOctave = 1024;
constexpr int kMinOctave = -16;

Wavelet read_other_wavelet(container::ByteReader& reader) {
  const ByteView stored = reader.take(static_cast<Index>(reader.fixed(1)));
  if (stored.size == 0) return read_taps(reader);
  const std::string name(stored.data, stored.data + stored.size);
  const std::vector<std::string> names = Wavelet::names();
  check_bitstream(std::find(names.begin(), names.end(), name) != names.end(), "the wavelet is unknown");
  return Wavelet(name);
}

}  // namespace

OptionInfo wavelet_option(std::string name) {
  return {"wavelet", "any name from wavelist(), or a Wavelet, whose taps the file then holds", std::move(name), 0, 0,
          {}};
}

OptionInfo levels_option(int levels) {
  return integer_option("levels", "levels of the transform; 0 goes on to a low band of at most 8 by 8", levels, 0,
                        kMaxLevels);
}

OptionInfo fallback_option(const std::string& baseline) {
  return flag_option("fallback", "also try " + baseline + ", and keep the better file", true);
}

OptionInfo fixed_option(std::string name, const std::string& help) {
  return real_option(std::move(name), "in place of a target: " + help, 0, 0, 1e9);
}

double fixed_value(const container::EncodeJob& job, const std::string& name, double least) {
  const double value = real_of(job.options, name);
  require(value == 0 || value >= least, name, "=", value, ": must be 0, or at least ", least, " for this image");
  return value;
}

container::Coder wavelet_method(int id, MethodInfo info, decltype(container::Coder::encode) encode,
                                decltype(container::Coder::decode) decode) {
  container::Coder coder = lossy_method(id, std::move(info), encode, decode);
  coder.version = 2;
  coder.version_for = [](const MethodOptions& options) { return is_designed(text_of(options, "wavelet")) ? 2 : 1; };
  return coder;
}

int levels_of(const container::EncodeJob& job) {
  const int possible = bit_width(std::max(job.format.rows, job.format.cols) - 1);
  const int asked = integer_of(job.options, "levels");
  return std::min({asked > 0 ? asked : std::max(possible - 3, 1), possible, kMaxLevels});
}

Settings Settings::of(const container::EncodeJob& job, int flags) {
  const Wavelet wavelet = parse_wavelet(text_of(job.options, "wavelet"));
  return {wavelet.name().empty() ? as_stored(wavelet) : wavelet, levels_of(job), flags};
}

Settings Settings::read(container::ByteReader& reader) {
  const auto byte = static_cast<int>(reader.fixed(1));
  const std::size_t common = byte >> 4 & 3;
  return {common < kCommonWavelets.size() ? Wavelet(kCommonWavelets[common]) : read_other_wavelet(reader), byte & 15,
          byte >> 6};
}

void Settings::write(container::ByteWriter& writer) const {
  const std::string& name = wavelet.name();
  const std::size_t common = std::find(kCommonWavelets.begin(), kCommonWavelets.end(), name) - kCommonWavelets.begin();
  writer.fixed(levels | common << 4 | flags << 6, 1);
  if (common < kCommonWavelets.size()) return;
  writer.fixed(name.size(), 1);
  writer.append(Bytes(name.begin(), name.end()));
  if (name.empty()) write_taps(writer, wavelet);
}

void Settings::describe(MethodChoices& choices) const {
  choices.wavelet = wavelet;
  choices.levels = levels;
}

StoredStep::StoredStep(double step)
    : code_(static_cast<int>(std::clamp((portable_log2(step) - kMinOctave) * kCodesPerOctave + 0.5, 0.0, 65535.0))) {}

float StoredStep::value() const {
  return static_cast<float>(portable_exp2(kMinOctave + static_cast<double>(code_) / kCodesPerOctave));
}

}  // namespace ondelet::methods
