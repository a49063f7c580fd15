// The plug-in's entry points, and the coding of a chunk.

#include <algorithm>
#include <exception>
#include <limits>
#include <memory>

#include "api/numbers.hpp"
#include "base/check.hpp"
#include "base/thread_pool.hpp"
#include "dataset.hpp"

#ifdef _WIN32
#define ONDELET_PLUGIN_API extern "C" __declspec(dllexport)
#else
#define ONDELET_PLUGIN_API extern "C" __attribute__((visibility("default")))
#endif

namespace ondelet::hdf5 {
namespace {

constexpr unsigned kReadingFlag = 0x100;

/// Memory of the host's, which is released unless the host takes it.
class HostBuffer {
 public:
  explicit HostBuffer(const Host& host) : host_(host) {}
  HostBuffer(const HostBuffer&) = delete;
  HostBuffer& operator=(const HostBuffer&) = delete;
  ~HostBuffer() { host_.release(data_); }

  std::uint8_t* allocate(std::size_t size) {
    data_ = host_.allocate(std::max<std::size_t>(size, 1));
    size_ = size;
    return static_cast<std::uint8_t*>(data_);
  }

  /// Takes the place of the host's buffer, and gives the new size.
  std::size_t replace(void*& buffer) {
    std::swap(buffer, data_);
    return size_;
  }

 private:
  const Host& host_;
  void* data_ = nullptr;
  std::size_t size_ = 0;
};

Index bytes_in(SampleType type, const std::vector<Index>& shape) {
  Index size = size_of(type);
  for (const Index length : shape) size = checked_product(size, length);
  return size;
}

template <int width>
void reverse_each(std::uint8_t* bytes, Index size) {
  for (Index i = 0; i < size; i += width) std::reverse(bytes + i, bytes + i + width);
}

void swap_byte_order(SampleType type, std::uint8_t* bytes, Index size) {
  if (size_of(type) == 2) reverse_each<2>(bytes, size);
  if (size_of(type) == 4) reverse_each<4>(bytes, size);
  if (size_of(type) == 8) reverse_each<8>(bytes, size);
}

void set_bound(const Bound& bound, EncodeOptions& options) {
  if (bound.max_error > 0) {
    options.max_error = bound.max_error;
    options.allow_drift = bound.allow_drift;
  }
  if (bound.relative_error > 0) options.relative_error = bound.relative_error;
  if (bound.max_sigmas > 0) {
    options.max_sigmas = bound.max_sigmas;
    options.photon_noise = bound.noise;
  }
}

void encode_chunk(const Parameters& parameters, ByteView chunk, HostBuffer& out) {
  constexpr Effort kEfforts[] = {Effort::normal, Effort::fastest, Effort::fast, Effort::best};
  EncodeOptions options;
  options.effort = kEfforts[parameters.settings.effort];
  options.channel_axis.reset();
  ArrayView view{chunk.data, SampleType::uint8, {chunk.size}, {}};
  Bytes swapped;  // If the filter fails, HDF5 may store the chunk as it is, so that must not change.
  if (const auto& format = parameters.format) {
    require(chunk.size == bytes_in(format->type, format->shape), "the chunk does not have its dataset's size");
    view.type = format->type;
    view.shape = format->shape;
    if (format->big_endian) {
      swapped.assign(chunk.data, chunk.data + chunk.size);
      swap_byte_order(format->type, swapped.data(), chunk.size);
      view.data = swapped.data();
    }
    if (format->channel_axis_from_end > 0) {
      options.channel_axis = -static_cast<int>(format->channel_axis_from_end);
      options.color = Color::channels;
    }
    set_bound(parameters.settings.bound, options);
    if (format->nodata) options.nodata = api::number_of(*format->nodata, format->type);
  }
  const Bytes file = encode(view, options);
  std::copy(file.begin(), file.end(), out.allocate(file.size()));
}

void decode_chunk(const std::optional<ChunkFormat>& format, ByteView file, HostBuffer& out) {
  const Reader reader(file);
  const Info& info = reader.info();
  check_bitstream(format ? info.type == format->type && info.shape == format->shape
                         : info.type == SampleType::uint8 && info.shape.size() == 1,
                  "the chunk does not have its dataset's type and shape");
  DecodeOptions options;
  if (format) options.max_memory = std::numeric_limits<Index>::max();  // The dataset vouches for the size.
  const Index size = bytes_in(info.type, info.shape);
  std::uint8_t* samples = nullptr;
  reader.decode_with(
      [&](const std::vector<Index>& shape) {
        samples = out.allocate(size);
        return MutableArrayView{samples, info.type, shape, {}};
      },
      options);
  if (format && format->big_endian) swap_byte_order(info.type, samples, size);
}

int set_local(Id properties, Id type, Id /*space*/) noexcept {
  const Host host(__builtin_return_address(0));
  try {
    complete_parameters(host, properties, type);
    return 0;
  } catch (const std::exception& error) {
    host.report(error.what());
    return -1;
  }
}

std::size_t filter(unsigned flags, std::size_t count, const unsigned* words, std::size_t size, std::size_t* capacity,
                   void** buffer) noexcept {
  const Host host(__builtin_return_address(0));
  std::size_t result = 0;
  try {
    const Parameters parameters = read_parameters({words, words + count});
    const ByteView in(static_cast<const std::uint8_t*>(*buffer), static_cast<Index>(size));
    HostBuffer out(host);
    if ((flags & kReadingFlag) != 0) {
      decode_chunk(parameters.format, in, out);
    } else {
      encode_chunk(parameters, in, out);
    }
    result = *capacity = out.replace(*buffer);
  } catch (const std::exception& error) {
    host.report(error.what());
  }
  // HDF5 unloads a plug-in without notice.
  stop_thread_pool();
  return result;
}

/// `H5Z_class2_t`
struct FilterClass {
  int version = 1;
  int id = kFilterId;
  unsigned has_encoder = 1;
  unsigned has_decoder = 1;
  const char* name = "ondelet";
  decltype(&set_local) can_apply = nullptr;
  decltype(&set_local) on_creation = set_local;
  decltype(&filter) on_chunk = filter;
};

constexpr FilterClass kFilterClass;

}  // namespace
}  // namespace ondelet::hdf5

ONDELET_PLUGIN_API int H5PLget_plugin_type() { return 0; }  // H5PL_TYPE_FILTER

ONDELET_PLUGIN_API const void* H5PLget_plugin_info() { return &ondelet::hdf5::kFilterClass; }
