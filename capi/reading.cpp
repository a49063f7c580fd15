#include <algorithm>
#include <cstddef>
#include <limits>
#include <mutex>

#include "api/numbers.hpp"
#include "base/samples.hpp"
#include "boundary.hpp"

namespace ondelet::capi {

/// An `ondelet_info` with what it points to.
struct HeldInfo {
  explicit HeldInfo(const Info& source) {
    info.type = static_cast<int>(source.type);
    info.ndim = static_cast<int>(source.shape.size());
    std::copy(source.shape.begin(), source.shape.end(), info.shape);
    std::copy(source.tile.begin(), source.tile.end(), info.tile);
    info.max_error = source.max_error.value_or(std::numeric_limits<double>::infinity());
    info.channel_axis_from_end = info.ndim - source.channel_axis.value_or(info.ndim);
    info.color = ONDELET_COLOR_GREY + static_cast<int>(source.color);
    info.bit_depth = source.bit_depth;
    info.format_version = source.format_version;
    info.method = source.method.c_str();
    if (source.nodata) {
      nodata = *api::bits_of(*source.nodata, source.type, full_depth(source.type));
      info.nodata = &nodata;  // The sample is in the low bytes, which come first.
    }
    info.relative_error = source.relative_error.value_or(0);
    info.max_sigmas = source.max_sigmas.value_or(0);
    if (const auto& noise = source.photon_noise) info.photon_noise = {noise->gain, noise->offset, noise->read_noise};
    info.alpha_error = source.alpha_error;
    info.drop_hidden = source.drop_hidden ? 1 : 0;
    info.series_count = static_cast<int>(source.series);
    if (source.index_type) {
      info.index_type = static_cast<int>(*source.index_type);
      info.palette = source.palette.data();
      info.palette_size = source.palette.size();
    }
  }
  HeldInfo(const HeldInfo&) = delete;
  HeldInfo& operator=(const HeldInfo&) = delete;

  ondelet_info info{};
  std::uint64_t nodata = 0;
};

/// A list of `ondelet_entry` with what it points to.
struct HeldMetadata {
  explicit HeldMetadata(const Reader& reader) {
    try {
      values = reader.metadata();
    } catch (const DecodeError& error) {
      damage = {error.what()};
      values = reader.metadata(/*partial=*/true);
    }
    for (const auto& [key, value] : values) {
      if (const auto* string = std::get_if<std::string>(&value)) {
        entries.push_back({key.c_str(), string->c_str(), string->size(), 1});
      } else {
        entries.push_back({key.c_str(), std::get<Bytes>(value).data(), std::get<Bytes>(value).size(), 0});
      }
    }
  }
  HeldMetadata(const HeldMetadata&) = delete;
  HeldMetadata& operator=(const HeldMetadata&) = delete;

  Metadata values;
  std::vector<ondelet_entry> entries;
  Damage damage;
};

namespace {

DecodeOptions decode_options(const ondelet_decode_options* pointer) {
  const auto given = completed(pointer, offsetof(ondelet_decode_options, indices) + sizeof(std::int32_t));
  DecodeOptions options;
  require(given.index_count >= 0 && given.index_count <= ONDELET_MAX_AXES, "index_count=", given.index_count,
          ": must be from 0 to ", +ONDELET_MAX_AXES);
  for (int axis = 0; axis < given.index_count; ++axis) {
    const ondelet_range& range = (&required("index", given.index))[axis];
    options.index.push_back(
        {narrowed("index", range.first), narrowed("index", range.count), narrowed("index", range.step)});
  }
  if (const ondelet_region* region = given.region) {
    options.region = Rect{narrowed("region", region->top), narrowed("region", region->left),
                          narrowed("region", region->rows), narrowed("region", region->cols)};
  }
  options.reduce = given.reduce;
  options.partial = given.partial != 0;
  options.indices = given.indices != 0;
  if (given.max_memory > 0) {
    options.max_memory = std::min<std::uint64_t>(given.max_memory, std::numeric_limits<Index>::max());
  }
  options.execution = execution_of(given.threads, given.progress, given.user);
  return options;
}

}  // namespace
}  // namespace ondelet::capi

using namespace ondelet;
using namespace ondelet::capi;

struct ondelet_reader {
  explicit ondelet_reader(Reader opened) : reader(std::move(opened)), held(reader.info()) {}

  Reader reader;
  HeldInfo held;
  mutable std::mutex mutex;
  mutable std::optional<HeldMetadata> metadata;
};

ondelet_status ondelet_open_memory(const void* file, size_t size, ondelet_reader** reader) {
  return guarded([&] {
    required("reader", reader) = nullptr;
    require(file != nullptr || size == 0, "file: must not be null");
    require(size <= std::size_t{std::numeric_limits<Index>::max()}, "size=", size, ": is too large");
    *reader = new ondelet_reader(Reader(ByteView(static_cast<const std::uint8_t*>(file), static_cast<Index>(size))));
    return Damage();
  });
}

ondelet_status ondelet_open_callback(ondelet_read_fn read, void* user, uint64_t size, ondelet_reader** reader) {
  return guarded([&] {
    required("reader", reader) = nullptr;
    require(read != nullptr, "read: must not be null");
    require(size <= std::uint64_t{std::numeric_limits<std::int64_t>::max()}, "size=", size, ": is too large");
    const auto read_at = [=](std::int64_t offset, std::uint8_t* buffer, Index count) {
      if (const int code = read(user, offset, buffer, count); code != 0) {
        throw Failure(ONDELET_ERROR_READ,
                      text("the read callback returned ", code, " for ", count, " bytes at ", offset));
      }
    };
    *reader = new ondelet_reader(Reader(static_cast<std::int64_t>(size), read_at));
    return Damage();
  });
}

ondelet_status ondelet_open_series(const ondelet_reader* reader, int32_t number, ondelet_reader** series) {
  return guarded([&] {
    required("series", series) = nullptr;
    *series = new ondelet_reader(required("reader", reader).reader.series(number));
    return Damage();
  });
}

void ondelet_close(ondelet_reader* reader) { delete reader; }

ondelet_status ondelet_get_info(const ondelet_reader* reader, const ondelet_info** info) {
  return guarded([&] {
    required("info", info) = nullptr;
    *info = &required("reader", reader).held.info;
    return Damage();
  });
}

ondelet_status ondelet_get_metadata(const ondelet_reader* reader, const ondelet_entry** entries, size_t* count) {
  return guarded([&] {
    required("entries", entries) = nullptr;
    required("count", count) = 0;
    const std::scoped_lock lock(required("reader", reader).mutex);
    if (!reader->metadata) reader->metadata.emplace(reader->reader);
    *entries = reader->metadata->entries.data();
    *count = reader->metadata->entries.size();
    return reader->metadata->damage;
  });
}

ondelet_status ondelet_decode_shape(const ondelet_reader* reader, const ondelet_decode_options* options,
                                    ondelet_array* array, size_t* size) {
  return guarded([&] {
    required("array", array) = {};
    required("size", size) = 0;
    const DecodeOptions wanted = decode_options(options);
    const std::vector<Index> shape = required("reader", reader).reader.shape(wanted);
    const Info& facts = reader->reader.info();
    const SampleType type = wanted.indices ? facts.index_type.value_or(facts.type) : facts.type;
    const Index bytes = packed_size(type, shape);
    if (bytes > wanted.max_memory) {
      throw LimitError(text("the result has ", bytes, " bytes, which is more than max_memory=", wanted.max_memory));
    }
    array->type = static_cast<int>(type);
    array->ndim = static_cast<int>(shape.size());
    std::copy(shape.begin(), shape.end(), array->shape);
    *size = bytes;
    return Damage();
  });
}

ondelet_status ondelet_decode(const ondelet_reader* reader, const ondelet_decode_options* options,
                              const ondelet_array* out) {
  return guarded(
      [&] { return required("reader", reader).reader.decode_into(view_of("out", out), decode_options(options)); });
}
