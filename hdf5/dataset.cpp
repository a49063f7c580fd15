#include "dataset.hpp"

#include <algorithm>
#include <array>
#include <cmath>
#include <cstring>

#include "api/numbers.hpp"
#include "base/check.hpp"
#include "container/limits.hpp"

namespace ondelet::hdf5 {
namespace {

// Values of H5T_class_t, H5T_order_t and H5D_fill_value_t.
constexpr int kIntegerClass = 0;
constexpr int kFloatClass = 1;
constexpr int kBitfieldClass = 4;
constexpr int kEnumClass = 8;
constexpr int kBigEndianOrder = 1;
constexpr int kUserDefinedFill = 2;
constexpr int kMaxRank = 32;

/// A type of HDF5 whose elements are single samples.
struct Element {
  SampleType type;
  bool big_endian;
  /// Whether a nearby value may stand for it, as it may not for an enumeration or a bit field.
  bool is_quantity;
};

std::optional<SampleType> ieee_type(const Host& host, Id type, std::size_t size) {
  std::array<std::size_t, 5> fields{};  // The sign's place, then the place and size of the exponent and the mantissa.
  host.call("H5Tget_fields", type, fields.data(), &fields[1], &fields[2], &fields[3], &fields[4]);
  const auto bias = host.call<std::size_t>("H5Tget_ebias", type);
  if (size == 2 && bias == 15 && fields == decltype(fields){15, 10, 5, 0, 10}) return SampleType::float16;
  if (size == 4 && bias == 127 && fields == decltype(fields){31, 23, 8, 0, 23}) return SampleType::float32;
  if (size == 8 && bias == 1023 && fields == decltype(fields){63, 52, 11, 0, 52}) return SampleType::float64;
  return std::nullopt;
}

std::optional<Element> element_of(const Host& host, Id type, std::size_t size) {
  const int kind = host.call("H5Tget_class", type);
  if (kind != kIntegerClass && kind != kFloatClass && kind != kBitfieldClass && kind != kEnumClass) return std::nullopt;
  const int order = host.call("H5Tget_order", type);
  if (order > kBigEndianOrder) return std::nullopt;
  const bool big_endian = order == kBigEndianOrder && size > 1;
  if (kind == kFloatClass) {
    if (const auto ieee = ieee_type(host, type, size)) return Element{*ieee, big_endian, true};
  }

  const bool is_quantity = kind == kIntegerClass && host.call<std::size_t>("H5Tget_precision", type) == 8 * size;
  const bool is_signed = is_quantity && host.call("H5Tget_sign", type) != 0;
  for (int code = static_cast<int>(SampleType::uint8); code <= static_cast<int>(SampleType::int64); ++code) {
    const auto integer = static_cast<SampleType>(code);
    if (size_of(integer) == static_cast<Index>(size) && is_signed_integer(integer) == is_signed) {
      return Element{integer, big_endian, is_quantity};
    }
  }
  return std::nullopt;
}

std::optional<std::uint64_t> fill_value(const Host& host, Id properties, Id type, const Element& element) {
  int state = 0;
  host.call("H5Pfill_value_defined", properties, &state);
  if (state != kUserDefinedFill) return std::nullopt;
  std::array<std::uint8_t, 8> bytes{};
  host.call("H5Pget_fill_value", properties, type, static_cast<void*>(bytes.data()));
  if (element.big_endian) std::reverse(bytes.begin(), bytes.begin() + size_of(element.type));
  std::uint64_t bits = 0;
  std::memcpy(&bits, bytes.data(), sizeof bits);
  // NaN and infinities stay in any case.
  if (is_float(element.type) && !std::isfinite(std::get<double>(api::number_of(bits, element.type)))) return {};
  return bits;
}

// Axes of length 1 go, so that the rows and columns are the last two that have any extent. The axes of the stack merge,
// on each side of the channels. Neither moves a sample.
void set_shape(const std::vector<Index>& chunk, unsigned channel_axis_from_end, ChunkFormat& format) {
  int pixel_axes = 0;
  bool merges = false;
  for (unsigned from_end = 1; from_end <= chunk.size(); ++from_end) {
    const Index length = chunk[chunk.size() - from_end];
    if (length == 1) continue;
    if (from_end == channel_axis_from_end) {
      format.shape.push_back(length);
      format.channel_axis_from_end = format.shape.size();
      merges = false;
    } else if (merges) {
      format.shape.back() = checked_product(format.shape.back(), length);
    } else {
      format.shape.push_back(length);
      merges = ++pixel_axes > 2;
    }
  }
  if (format.shape.empty()) format.shape.push_back(1);
  std::reverse(format.shape.begin(), format.shape.end());
}

std::vector<Index> chunk_shape(const Host& host, Id properties) {
  std::array<std::uint64_t, kMaxRank> lengths{};
  const int rank = host.call("H5Pget_chunk", properties, kMaxRank, lengths.data());
  return {lengths.begin(), lengths.begin() + rank};
}

bool comes_first(const Host& host, Id properties) {
  return host.call("H5Pget_filter2", properties, 0U, nullptr, nullptr, nullptr, std::size_t{0}, nullptr, nullptr) ==
         kFilterId;
}

Parameters parameters_for(const Host& host, Id properties, Id type, const Settings& settings) {
  std::vector<Index> chunk = chunk_shape(host, properties);
  require(settings.channel_axis_from_end <= chunk.size(), "the channel axis is number ", settings.channel_axis_from_end,
          " from the end: the dataset has ", chunk.size(), " axes");
  Parameters parameters{settings, {}};
  if (!comes_first(host, properties)) {
    require(!settings.bound.is_set(),
            "under max_error or another bound, no other filter, such as shuffle, may come before this one");
    return parameters;
  }

  const auto size = host.call<std::size_t>("H5Tget_size", type);
  const std::optional<Element> element = element_of(host, type, size);
  if (!element || !element->is_quantity) parameters.settings.bound = {};
  if (!element && size > std::size_t{container::kMaxChannels}) return parameters;
  ChunkFormat& format = parameters.format.emplace();
  if (element) {
    format.type = element->type;
    format.big_endian = element->big_endian;
    if (parameters.settings.bound.is_set()) format.nodata = fill_value(host, properties, type, *element);
  } else {
    chunk.push_back(static_cast<Index>(size));  // Each byte of an element is a channel.
  }
  set_shape(chunk, element ? settings.channel_axis_from_end : 1, format);
  if (format.channel_axis_from_end > 0) {
    const Index channels = *(format.shape.end() - format.channel_axis_from_end);
    require(channels <= container::kMaxChannels, "a chunk has ", channels, " channels: the most is ",
            container::kMaxChannels);
  }
  return parameters;
}

}  // namespace

void complete_parameters(const Host& host, Id properties, Id type) {
  unsigned flags = 0;
  std::vector<unsigned> words(16);
  std::size_t count = words.size();
  host.call("H5Pget_filter_by_id2", properties, kFilterId, &flags, &count, words.data(), std::size_t{0}, nullptr,
            nullptr);
  words.resize(std::min(count, words.size()));
  // Properties that were copied from another dataset have its format, which does not count.
  words = words_of(parameters_for(host, properties, type, read_settings(words)));
  host.call("H5Pmodify_filter", properties, kFilterId, flags, words.size(), words.data());
}

}  // namespace ondelet::hdf5
