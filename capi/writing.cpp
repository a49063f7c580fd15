#include <algorithm>
#include <cmath>
#include <cstddef>
#include <cstring>
#include <limits>

#include "api/numbers.hpp"
#include "boundary.hpp"

namespace ondelet::capi {
namespace {

void require_within(const char* name, int value, int least, int most) {
  require(value >= least && value <= most, name, "=", value, ": must be from ", least, " to ", most);
}

void set_target(int target, double goal, EncodeOptions& options) {
  require_within("target", target, ONDELET_LOSSLESS, ONDELET_MAX_SIGMAS);
  require(std::isfinite(goal) && goal >= 0, "goal=", goal, ": must be finite and not negative");
  require(target != ONDELET_LOSSLESS || goal == 0, "goal=", goal, ": needs a target");
  if (target == ONDELET_QUALITY) options.quality = goal;
  if (target == ONDELET_BPP) options.bpp = goal;
  if (target == ONDELET_PSNR) options.psnr = goal;
  if (target == ONDELET_MAX_ERROR) options.max_error = goal;
  if (target == ONDELET_RMSE) options.rmse = goal;
  if (target == ONDELET_RELATIVE_ERROR) options.relative_error = goal;
  if (target == ONDELET_MAX_SIGMAS) options.max_sigmas = goal;
  if (target == ONDELET_MAX_BYTES) {
    constexpr Index kMax = std::numeric_limits<Index>::max();
    options.max_bytes = goal < static_cast<double>(kMax) ? static_cast<Index>(goal) : kMax;
  }
}

void set_qualifiers(const ondelet_encode_options& given, EncodeOptions& options) {
  require(given.reserved == 0, "the options set a field that needs a newer Ondelet than " ONDELET_VERSION);
  if (given.peak != 0) options.peak = given.peak;
  if (given.max_error != 0) {
    require(given.target == ONDELET_RELATIVE_ERROR, "max_error=", given.max_error,
            ": is only for ONDELET_RELATIVE_ERROR; ONDELET_MAX_ERROR takes its bound as the goal");
    options.max_error = given.max_error;
  }
  const auto& [gain, offset, read_noise] = given.photon_noise;
  if (gain != 0 || offset != 0 || read_noise != 0) options.photon_noise = {gain, offset, read_noise};
  options.allow_drift = given.allow_drift != 0;
  options.alpha_error = given.alpha_error;
  options.drop_hidden = given.drop_hidden != 0;
}

Metadata metadata_of(const ondelet_entry* entries, int count) {
  require(count >= 0, "metadata_count=", count, ": must not be negative");
  Metadata metadata;
  for (int i = 0; i < count; ++i) {
    const ondelet_entry& entry = (&required("metadata", entries))[i];
    require(entry.key != nullptr && (entry.value != nullptr || entry.size == 0), "metadata[", i,
            "]: its key and value must not be null");
    require(metadata.count(entry.key) == 0, "metadata has the key '", entry.key, "' twice");
    const auto* first = static_cast<const std::uint8_t*>(entry.value);
    if (entry.is_text != 0) {
      metadata[entry.key] = std::string(first, first + entry.size);
    } else {
      metadata[entry.key] = Bytes(first, first + entry.size);
    }
  }
  return metadata;
}

EncodeOptions encode_options(const ondelet_encode_options* pointer, const ArrayView& image) {
  const auto given = completed(pointer, offsetof(ondelet_encode_options, reserved) + sizeof(std::int32_t));
  EncodeOptions options;
  set_target(given.target, given.goal, options);
  set_qualifiers(given, options);

  constexpr Effort kEfforts[] = {Effort::fastest, Effort::fast, Effort::normal, Effort::best};
  require_within("effort", given.effort, ONDELET_EFFORT_FASTEST, ONDELET_EFFORT_BEST);
  options.effort = kEfforts[given.effort - ONDELET_EFFORT_FASTEST];
  require_within("tune", given.tune, ONDELET_TUNE_AUTO, ONDELET_TUNE_VISUAL);
  if (given.tune != ONDELET_TUNE_AUTO) options.tune = given.tune == ONDELET_TUNE_PSNR ? Tune::psnr : Tune::visual;

  require_within("channel_axis_from_end", given.channel_axis_from_end, 0, static_cast<int>(image.shape.size()));
  options.channel_axis.reset();
  if (given.channel_axis_from_end > 0) options.channel_axis = -given.channel_axis_from_end;
  require_within("color", given.color, ONDELET_COLOR_AUTO, ONDELET_COLOR_CHANNELS);
  if (given.color != ONDELET_COLOR_AUTO) options.color = static_cast<Color>(given.color - ONDELET_COLOR_GREY);
  if (given.bit_depth != 0) options.bit_depth = given.bit_depth;
  if (given.max_run != 0) options.max_run = given.max_run;
  if (given.nodata != nullptr) {
    std::uint64_t bits = 0;
    std::memcpy(&bits, given.nodata, size_of(image.type));
    options.nodata = api::number_of(bits, image.type);
  }
  options.metadata = metadata_of(given.metadata, given.metadata_count);
  options.execution = execution_of(given.threads, given.progress, given.user);
  return options;
}

ArrayView image_of(const ondelet_array* array) {
  MutableArrayView view = view_of("image", array);
  return {view.data, view.type, std::move(view.shape), std::move(view.strides)};
}

// An exact coder stores a piece as it is rather than let it grow. What it adds, in sizes, checks and the index, is a
// few bytes for each channel of each image and for each tile, and tiles have thousands of samples.
Index size_bound(const ArrayView& image, const EncodeOptions& options) {
  constexpr double kHeadBytes = 1024;
  constexpr double kBytesPerPlane = 48;
  constexpr double kBytesPerEntry = 32;
  constexpr double kGrowth = 1 + 1.0 / 64;

  std::vector<Index> planes = image.shape;
  Index channels = 1;
  if (options.channel_axis) {
    channels = *(planes.end() + *options.channel_axis);
    planes.erase(planes.end() + *options.channel_axis);
  }
  planes.resize(std::max<std::size_t>(planes.size(), 2) - 2);
  planes.push_back(channels);

  double bound = kHeadBytes + kGrowth * static_cast<double>(packed_size(image.type, image.shape)) +
                 kBytesPerPlane * static_cast<double>(packed_size(SampleType::uint8, planes));
  for (const auto& [key, value] : options.metadata) {
    const std::size_t size = std::visit([](const auto& content) { return content.size(); }, value);
    bound += kBytesPerEntry + static_cast<double>(key.size() + size);
  }
  if (bound >= static_cast<double>(std::numeric_limits<Index>::max())) throw LimitError("the image is too large");
  return static_cast<Index>(bound);
}

Bytes encode_within_bound(const ArrayView& image, EncodeOptions options) {
  Bytes file = encode(image, options);
  if (static_cast<Index>(file.size()) <= size_bound(image, options)) return file;
  // Only a lossy file can pass the bound, with noise at a high quality. A lossless one is then better in every way.
  options.quality = options.bpp = options.psnr = options.peak = options.rmse = std::nullopt;
  options.max_error = options.relative_error = options.max_sigmas = std::nullopt;
  options.photon_noise.reset();
  options.allow_drift = false;
  options.max_bytes.reset();
  return encode(image, options);
}

}  // namespace
}  // namespace ondelet::capi

using namespace ondelet;
using namespace ondelet::capi;

ondelet_status ondelet_encode_bound(const ondelet_array* image, const ondelet_encode_options* options,
                                    size_t* capacity) {
  return guarded([&] {
    required("capacity", capacity) = 0;
    const ArrayView view = image_of(image);
    *capacity = size_bound(view, encode_options(options, view));
    return Damage();
  });
}

ondelet_status ondelet_encode(const ondelet_array* image, const ondelet_encode_options* options, void* file,
                              size_t capacity, size_t* size) {
  return guarded([&] {
    required("size", size) = 0;
    require(file != nullptr || capacity == 0, "file: must not be null");
    const ArrayView view = image_of(image);
    const Bytes bytes = encode_within_bound(view, encode_options(options, view));
    *size = bytes.size();
    if (bytes.size() > capacity) {
      throw Failure(ONDELET_ERROR_CAPACITY, text("capacity=", capacity, ": the file has ", bytes.size(), " bytes"));
    }
    std::copy(bytes.begin(), bytes.end(), static_cast<std::uint8_t*>(file));
    return Damage();
  });
}
