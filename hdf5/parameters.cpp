#include "parameters.hpp"

#include <cmath>
#include <cstring>

#include "base/check.hpp"

namespace ondelet::hdf5 {
namespace {

constexpr unsigned kVersion = 1;
constexpr unsigned kMaxEffort = 3;
constexpr std::size_t kMaxAxes = 5;
constexpr unsigned kBigEndian = 1;
constexpr unsigned kHasNodata = 2;

/// The place of each field. A 64-bit one has two words, the low one first.
enum Word : std::size_t {
  kVersionWord = 0,
  kEffortWord = 1,
  kMaxErrorWord = 2,
  kChannelAxisWord = 4,
  kTypeWord = 5,
  kFlagsWord = 6,
  kNodataWord = 7,
  kCodedChannelAxisWord = 9,
  kShapeWord = 10
};

std::uint64_t wide_at(const std::vector<unsigned>& words, Word place) {
  return words[place] | std::uint64_t{words[place + 1]} << 32;
}

void set_wide(std::vector<unsigned>& words, Word place, std::uint64_t value) {
  words[place] = static_cast<unsigned>(value);
  words[place + 1] = static_cast<unsigned>(value >> 32);
}

}  // namespace

Settings read_settings(std::vector<unsigned> words) {
  if (words.empty()) return {};
  require(words[kVersionWord] == kVersion, "the filter's parameters have version ", words[kVersionWord],
          ": this Ondelet knows only version ", kVersion);
  words.resize(kTypeWord);
  Settings settings{words[kEffortWord], 0, words[kChannelAxisWord]};
  const std::uint64_t bits = wide_at(words, kMaxErrorWord);
  std::memcpy(&settings.max_error, &bits, sizeof bits);
  require(settings.effort <= kMaxEffort, "effort=", settings.effort, ": must be from 0 to ", kMaxEffort);
  require(std::isfinite(settings.max_error) && settings.max_error >= 0, "max_error=", settings.max_error,
          ": must be finite and not negative");
  return settings;
}

Parameters read_parameters(const std::vector<unsigned>& words) {
  Parameters parameters{read_settings(words), {}};
  if (words.size() <= kTypeWord) return parameters;
  check_bitstream(words.size() > kShapeWord && words.size() <= kShapeWord + kMaxAxes &&
                      words[kTypeWord] <= static_cast<unsigned>(SampleType::float64) &&
                      words[kFlagsWord] <= (kBigEndian | kHasNodata) &&
                      words[kCodedChannelAxisWord] <= words.size() - kShapeWord,
                  "the filter's parameters are wrong");
  ChunkFormat& format = parameters.format.emplace();
  format.type = static_cast<SampleType>(words[kTypeWord]);
  format.big_endian = (words[kFlagsWord] & kBigEndian) != 0;
  if ((words[kFlagsWord] & kHasNodata) != 0) format.nodata = wide_at(words, kNodataWord);
  format.channel_axis_from_end = words[kCodedChannelAxisWord];
  format.shape.assign(words.begin() + kShapeWord, words.end());
  return parameters;
}

std::vector<unsigned> words_of(const Parameters& parameters) {
  std::vector<unsigned> words(parameters.format ? kShapeWord : kTypeWord);
  words[kVersionWord] = kVersion;
  words[kEffortWord] = parameters.settings.effort;
  std::uint64_t bits = 0;
  std::memcpy(&bits, &parameters.settings.max_error, sizeof bits);
  set_wide(words, kMaxErrorWord, bits);
  words[kChannelAxisWord] = parameters.settings.channel_axis_from_end;
  if (const auto& format = parameters.format) {
    words[kTypeWord] = static_cast<unsigned>(format->type);
    words[kFlagsWord] = (format->big_endian ? kBigEndian : 0) | (format->nodata ? kHasNodata : 0);
    set_wide(words, kNodataWord, format->nodata.value_or(0));
    words[kCodedChannelAxisWord] = format->channel_axis_from_end;
    words.insert(words.end(), format->shape.begin(), format->shape.end());
  }
  return words;
}

}  // namespace ondelet::hdf5
