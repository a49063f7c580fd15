// What compiled programs rely on. No line here may ever change; new fields and functions add lines.

#include <cstddef>
#include <type_traits>

#include "ondelet/ondelet.h"

namespace {

template <class Type, class Function>
constexpr bool has_type(Function* /*function*/) {
  return std::is_same_v<Type, Function>;
}

using Reader = ondelet_reader;
using Array = ondelet_array;
using Decode = ondelet_decode_options;
using Encode = ondelet_encode_options;
using Status = int32_t;

static_assert(has_type<const char*()>(ondelet_message) && has_type<const char*()>(ondelet_version));
static_assert(has_type<void()>(ondelet_stop_threads) && has_type<void(Reader*)>(ondelet_close));
static_assert(has_type<Status(const void*, size_t, Reader**)>(ondelet_open_memory));
static_assert(
    has_type<Status(int (*)(void*, uint64_t, void*, size_t), void*, uint64_t, Reader**)>(ondelet_open_callback));
static_assert(has_type<Status(const Reader*, int32_t, Reader**)>(ondelet_open_series));
static_assert(has_type<Status(const Reader*, const ondelet_info**)>(ondelet_get_info));
static_assert(has_type<Status(const Reader*, const ondelet_entry**, size_t*)>(ondelet_get_metadata));
static_assert(has_type<Status(const Reader*, const Decode*, Array*, size_t*)>(ondelet_decode_shape));
static_assert(has_type<Status(const Reader*, const Decode*, const Array*)>(ondelet_decode));
static_assert(has_type<Status(const Array*, const Encode*, size_t*)>(ondelet_encode_bound));
static_assert(has_type<Status(const Array*, const Encode*, void*, size_t, size_t*)>(ondelet_encode));
static_assert(std::is_same_v<ondelet_progress_fn, int (*)(void*, double)>);

template <int first, int... values>
constexpr bool counts_from() {
  int next = first;
  return ((values == next++) && ...);
}

static_assert(counts_from<-8, ONDELET_ERROR_INTERNAL, ONDELET_ERROR_CAPACITY, ONDELET_ERROR_CANCELLED,
                          ONDELET_ERROR_READ, ONDELET_ERROR_MEMORY, ONDELET_ERROR_LIMIT, ONDELET_ERROR_DECODE,
                          ONDELET_ERROR_ARGUMENT, ONDELET_OK, ONDELET_INCOMPLETE>());
static_assert(
    counts_from<0, ONDELET_BOOL, ONDELET_UINT8, ONDELET_INT8, ONDELET_UINT16, ONDELET_INT16, ONDELET_UINT32,
                ONDELET_INT32, ONDELET_UINT64, ONDELET_INT64, ONDELET_FLOAT16, ONDELET_FLOAT32, ONDELET_FLOAT64>());
static_assert(counts_from<0, ONDELET_COLOR_AUTO, ONDELET_COLOR_GREY, ONDELET_COLOR_GREY_ALPHA, ONDELET_COLOR_RGB,
                          ONDELET_COLOR_RGBA, ONDELET_COLOR_CMYK, ONDELET_COLOR_CHANNELS>());
static_assert(counts_from<0, ONDELET_LOSSLESS, ONDELET_QUALITY, ONDELET_BPP, ONDELET_MAX_BYTES, ONDELET_PSNR,
                          ONDELET_MAX_ERROR>());
static_assert(counts_from<6, ONDELET_RMSE, ONDELET_RELATIVE_ERROR, ONDELET_MAX_SIGMAS>());
static_assert(
    counts_from<-2, ONDELET_EFFORT_FASTEST, ONDELET_EFFORT_FAST, ONDELET_EFFORT_DEFAULT, ONDELET_EFFORT_BEST>());
static_assert(counts_from<0, ONDELET_TUNE_AUTO, ONDELET_TUNE_PSNR, ONDELET_TUNE_VISUAL>());

#if UINTPTR_MAX == UINT64_MAX

#define FIELD(type, field, offset) static_assert(offsetof(type, field) == (offset))

static_assert(sizeof(Array) == 280 && sizeof(ondelet_entry) == 32);
static_assert(sizeof(ondelet_range) == 24 && sizeof(ondelet_region) == 32);

FIELD(Array, type, 0);
FIELD(Array, ndim, 4);
FIELD(Array, shape, 8);
FIELD(Array, data, 264);
FIELD(Array, strides, 272);

FIELD(ondelet_entry, key, 0);
FIELD(ondelet_entry, value, 8);
FIELD(ondelet_entry, size, 16);
FIELD(ondelet_entry, is_text, 24);

FIELD(ondelet_range, first, 0);
FIELD(ondelet_range, count, 8);
FIELD(ondelet_range, step, 16);

FIELD(ondelet_region, top, 0);
FIELD(ondelet_region, left, 8);
FIELD(ondelet_region, rows, 16);
FIELD(ondelet_region, cols, 24);

FIELD(ondelet_info, type, 0);
FIELD(ondelet_info, ndim, 4);
FIELD(ondelet_info, shape, 8);
FIELD(ondelet_info, tile, 264);
FIELD(ondelet_info, max_error, 288);
FIELD(ondelet_info, channel_axis_from_end, 296);
FIELD(ondelet_info, color, 300);
FIELD(ondelet_info, bit_depth, 304);
FIELD(ondelet_info, format_version, 308);
FIELD(ondelet_info, method, 312);
FIELD(ondelet_info, nodata, 320);
FIELD(ondelet_info, series_count, 328);
FIELD(ondelet_info, index_type, 332);
FIELD(ondelet_info, palette, 336);
FIELD(ondelet_info, palette_size, 344);
FIELD(ondelet_info, relative_error, 352);
FIELD(ondelet_info, max_sigmas, 360);
FIELD(ondelet_info, photon_noise, 368);
FIELD(ondelet_info, alpha_error, 392);
FIELD(ondelet_info, drop_hidden, 396);

FIELD(ondelet_photon_noise, gain, 0);
FIELD(ondelet_photon_noise, offset, 8);
FIELD(ondelet_photon_noise, read_noise, 16);

FIELD(Decode, struct_size, 0);
FIELD(Decode, threads, 4);
FIELD(Decode, progress, 8);
FIELD(Decode, user, 16);
FIELD(Decode, region, 24);
FIELD(Decode, index, 32);
FIELD(Decode, index_count, 40);
FIELD(Decode, reduce, 44);
FIELD(Decode, max_memory, 48);
FIELD(Decode, partial, 56);
FIELD(Decode, indices, 60);

FIELD(Encode, struct_size, 0);
FIELD(Encode, threads, 4);
FIELD(Encode, progress, 8);
FIELD(Encode, user, 16);
FIELD(Encode, goal, 24);
FIELD(Encode, target, 32);
FIELD(Encode, effort, 36);
FIELD(Encode, tune, 40);
FIELD(Encode, channel_axis_from_end, 44);
FIELD(Encode, color, 48);
FIELD(Encode, bit_depth, 52);
FIELD(Encode, max_run, 56);
FIELD(Encode, metadata_count, 60);
FIELD(Encode, metadata, 64);
FIELD(Encode, nodata, 72);
FIELD(Encode, peak, 80);
FIELD(Encode, max_error, 88);
FIELD(Encode, photon_noise, 96);
FIELD(Encode, allow_drift, 120);
FIELD(Encode, alpha_error, 124);
FIELD(Encode, drop_hidden, 128);
FIELD(Encode, reserved, 132);

#endif

// Padding in the options would hold whatever a caller left there, which a later release could take for a field.
static_assert(std::has_unique_object_representations_v<Decode>);
static_assert(sizeof(Encode) == offsetof(Encode, reserved) + sizeof(int32_t));

}  // namespace
