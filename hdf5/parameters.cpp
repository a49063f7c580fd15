#include "parameters.hpp"

#include <cmath>

#include "base/check.hpp"
#include "base/photon_fit.hpp"
#include "base/samples.hpp"

namespace ondelet::hdf5 {
namespace {

constexpr unsigned kMaxEffort = 3;
constexpr std::size_t kMaxAxes = 5;
constexpr unsigned kBigEndian = 1;
constexpr unsigned kHasNodata = 2;

constexpr unsigned kVersion = 1;
/// The settings are packed, since h5py reads at most 16 words.
constexpr std::size_t kSettingsWords = 6;
enum BoundKind : unsigned { kOnGrid = 0, kWithDrift = 1, kSigmas = 2 };

/// The place of each field of the format, counted from the end of the settings.
enum Word : std::size_t { kTypeWord = 0, kFlagsWord = 1, kNodataWord = 2, kChannelAxisWord = 4, kShapeWord = 5 };

/// It has two words, the low one first.
std::uint64_t wide_at(const unsigned* words) { return words[0] | std::uint64_t{words[1]} << 32; }

void add_wide(std::uint64_t value, std::vector<unsigned>& words) {
  words.insert(words.end(), {static_cast<unsigned>(value), static_cast<unsigned>(value >> 32)});
}

double real_at(const unsigned* words) {
  const std::uint64_t bits = wide_at(words);
  return load_sample<double>(&bits);
}

Bound bound_at(unsigned kind, const unsigned* words) {
  require(kind <= kSigmas, "the filter's parameters have the kind of bound ", kind, ": must be from 0 to ", +kSigmas);
  Bound bound;
  if (kind == kSigmas) {
    const auto single = [&](int place) -> double { return load_sample<float>(words + place); };
    bound.max_sigmas = single(0);
    bound.noise = {single(1), single(2), single(3)};
    check_photon_noise(bound.noise);
    return bound;
  }
  bound.max_error = real_at(words);
  bound.allow_drift = kind == kWithDrift;
  bound.relative_error = real_at(words + 2);
  require(!bound.allow_drift || bound.relative_error == 0, "allow_drift: is only for max_error as the one bound");
  return bound;
}

std::vector<unsigned> words_of(const Settings& settings) {
  const Bound& bound = settings.bound;
  const unsigned kind = bound.max_sigmas > 0 ? kSigmas : bound.allow_drift ? kWithDrift : kOnGrid;
  std::vector<unsigned> words = {kVersion, settings.effort | kind << 8 | settings.channel_axis_from_end << 16};
  if (kind == kSigmas) {
    for (const double value : {bound.max_sigmas, bound.noise.gain, bound.noise.offset, bound.noise.read_noise}) {
      const auto single = static_cast<float>(value);
      words.push_back(load_sample<unsigned>(&single));
    }
    return words;
  }
  add_wide(load_sample<std::uint64_t>(&bound.max_error), words);
  add_wide(load_sample<std::uint64_t>(&bound.relative_error), words);
  return words;
}

}  // namespace

Settings read_settings(std::vector<unsigned> words) {
  if (words.empty()) return {};
  require(words[0] == kVersion, "the filter's parameters have version ", words[0], ": this Ondelet knows only version ",
          kVersion);
  words.resize(kSettingsWords);
  const Settings settings{words[1] & 255, bound_at(words[1] >> 8 & 255, &words[2]), words[1] >> 16};
  require(settings.effort <= kMaxEffort, "effort=", settings.effort, ": must be from 0 to ", kMaxEffort);
  const auto check = [](const char* name, double value) {
    require(std::isfinite(value) && value >= 0, name, "=", value, ": must be finite and not negative");
  };
  check("max_error", settings.bound.max_error);
  check("relative_error", settings.bound.relative_error);
  check("max_sigmas", settings.bound.max_sigmas);
  require(settings.bound.relative_error < 1, "relative_error=", settings.bound.relative_error, ": must be under 1");
  return settings;
}

Parameters read_parameters(const std::vector<unsigned>& all) {
  Parameters parameters{read_settings(all), {}};
  if (all.size() <= kSettingsWords) return parameters;
  const std::vector<unsigned> words(all.begin() + kSettingsWords, all.end());
  check_bitstream(words.size() > kShapeWord && words.size() <= kShapeWord + kMaxAxes &&
                      words[kTypeWord] <= static_cast<unsigned>(SampleType::float64) &&
                      words[kFlagsWord] <= (kBigEndian | kHasNodata) &&
                      words[kChannelAxisWord] <= words.size() - kShapeWord,
                  "the filter's parameters are wrong");
  ChunkFormat& format = parameters.format.emplace();
  format.type = static_cast<SampleType>(words[kTypeWord]);
  format.big_endian = (words[kFlagsWord] & kBigEndian) != 0;
  if ((words[kFlagsWord] & kHasNodata) != 0) format.nodata = wide_at(&words[kNodataWord]);
  format.channel_axis_from_end = words[kChannelAxisWord];
  format.shape.assign(words.begin() + kShapeWord, words.end());
  return parameters;
}

std::vector<unsigned> words_of(const Parameters& parameters) {
  std::vector<unsigned> words = words_of(parameters.settings);
  if (const auto& format = parameters.format) {
    words.push_back(static_cast<unsigned>(format->type));
    words.push_back((format->big_endian ? kBigEndian : 0) | (format->nodata ? kHasNodata : 0));
    add_wide(format->nodata.value_or(0), words);
    words.push_back(format->channel_axis_from_end);
    words.insert(words.end(), format->shape.begin(), format->shape.end());
  }
  return words;
}

}  // namespace ondelet::hdf5
