/* The C interface of Ondelet: it reads and writes the files of the default coders.
 *
 * ABI      A program built with this header runs with this release of the library and with every later one.
 * Options  Zero is the default of every field. Clear the whole struct and set `struct_size`, so that later releases
 *          can add fields at its end. A null pointer stands for all the defaults.
 * Memory   The caller owns all that it passes in, and the library keeps none of it unless a function says so. The only
 *          thing that the caller must release is a reader.
 * Errors   A function that returns a negative status has failed, and `ondelet_message` says why.
 * Threads  Any thread may call any function, and several may use one reader at once.
 */

#ifndef ONDELET_ONDELET_H
#define ONDELET_ONDELET_H

/* NOLINTBEGIN(modernize-*): this is C. */

#include <stddef.h>
#include <stdint.h>

#ifndef ONDELET_API
#define ONDELET_API
#endif

#ifdef __cplusplus
extern "C" {
#endif

/* ---- Statuses ---- */

typedef int32_t ondelet_status;
enum {
  ONDELET_OK = 0,
  /* The file is damaged, and the call gave what it still holds. The message has a line for each damaged part. */
  ONDELET_INCOMPLETE = 1,
  /* The caller's mistake. */
  ONDELET_ERROR_ARGUMENT = -1,
  /* Damaged, cut or foreign bytes, or a file that this library cannot read. */
  ONDELET_ERROR_DECODE = -2,
  /* The work would pass `max_memory` or a limit of the format. */
  ONDELET_ERROR_LIMIT = -3,
  /* The system has no more memory. */
  ONDELET_ERROR_MEMORY = -4,
  /* The read callback failed. */
  ONDELET_ERROR_READ = -5,
  /* The progress callback asked to stop. */
  ONDELET_ERROR_CANCELLED = -6,
  /* The encoded file does not fit the buffer. */
  ONDELET_ERROR_CAPACITY = -7,
  /* Anything else. */
  ONDELET_ERROR_INTERNAL = -8
};

/* Explains, in UTF-8, the last status that this thread was given; it is empty after ONDELET_OK. The library owns the
 * text, which lasts until the thread's next call that returns a status. */
ONDELET_API const char* ondelet_message(void);

/* The library's release, such as "0.1.0". The text is static. */
ONDELET_API const char* ondelet_version(void);

/* Ends the threads that the library has started, and waits for them. Call it before unloading the library, and not from
 * a callback. Later calls start new threads. */
ONDELET_API void ondelet_stop_threads(void);

/* ---- Arrays ---- */

/* Sample types. A bool is one byte, 0 or 1. */
enum {
  ONDELET_BOOL = 0,
  ONDELET_UINT8 = 1,
  ONDELET_INT8 = 2,
  ONDELET_UINT16 = 3,
  ONDELET_INT16 = 4,
  ONDELET_UINT32 = 5,
  ONDELET_INT32 = 6,
  ONDELET_UINT64 = 7,
  ONDELET_INT64 = 8,
  ONDELET_FLOAT16 = 9,
  ONDELET_FLOAT32 = 10,
  ONDELET_FLOAT64 = 11
};

/* What the channels mean. */
enum {
  /* Grey, grey and alpha, RGB and RGBA for 1 to 4 channels. No file has this value. */
  ONDELET_COLOR_AUTO = 0,
  ONDELET_COLOR_GREY = 1,
  ONDELET_COLOR_GREY_ALPHA = 2,
  ONDELET_COLOR_RGB = 3,
  ONDELET_COLOR_RGBA = 4,
  ONDELET_COLOR_CMYK = 5,
  /* Any number of channels, with no meaning. */
  ONDELET_COLOR_CHANNELS = 6
};

enum { ONDELET_MAX_AXES = 32 };

/* Samples in the caller's memory, aligned for their type and in the machine's byte order. One axis may hold channels.
 * Of the others the last two are rows and columns, and any before them make a stack. This struct never grows. */
typedef struct ondelet_array {
  int32_t type;
  int32_t ndim;
  int64_t shape[ONDELET_MAX_AXES];
  /* The first sample. Encoding only reads it. */
  void* data;
  /* In bytes, one for each axis, of any sign. Null means packed, the last axis varying fastest. */
  const int64_t* strides;
} ondelet_array;

/* An entry of a file's metadata. This struct never grows. */
typedef struct ondelet_entry {
  /* UTF-8, ended by a zero. "icc", "exif" and "xmp" have their usual meaning; "ondelet:" keys are reserved. */
  const char* key;
  const void* value;
  size_t size;
  /* Nonzero if the value is UTF-8 text. A reader puts a zero after text, which `size` does not count. */
  int32_t is_text;
} ondelet_entry;

/* The noise of a detector that counts photons: a sample x has the variance gain * (x - offset) + read_noise^2. This
 * struct never grows. */
typedef struct ondelet_photon_noise {
  double gain;
  double offset;
  double read_noise;
} ondelet_photon_noise;

/* Given the fraction done, on the calling thread only. Returns 0 to go on, and anything else to stop the call. */
typedef int (*ondelet_progress_fn)(void* user, double fraction);

/* ---- Reading ---- */

typedef struct ondelet_reader ondelet_reader;

/* Fills all `count` bytes of `buffer` from `offset` on and returns 0, or returns anything else. It is called from
 * several threads at once, unless `threads` is 1. */
typedef int (*ondelet_read_fn)(void* user, uint64_t offset, void* buffer, size_t count);

/* Each reads and checks the header of a file of `size` bytes, which lie at `file` or are given by `read`, and sets
 * `*reader`, which is to be closed; after a failure it is null. The bytes, or whatever `user` points to, stay the
 * caller's and must outlive the reader. A header that is damaged or foreign is ONDELET_ERROR_DECODE, and a failure of
 * the callback, here or in any later call, ONDELET_ERROR_READ. */
ONDELET_API ondelet_status ondelet_open_memory(const void* file, size_t size, ondelet_reader** reader);
ONDELET_API ondelet_status ondelet_open_callback(ondelet_read_fn read, void* user, uint64_t size,
                                                 ondelet_reader** reader);

/* Sets `*series` to a reader, to be closed, of the array `number` of the same file, which has a shape, a type and
 * metadata of its own. 0 is the main one. Either reader may be closed first. A number that the file lacks is
 * ONDELET_ERROR_ARGUMENT, and a damaged header ONDELET_ERROR_DECODE. */
ONDELET_API ondelet_status ondelet_open_series(const ondelet_reader* reader, int32_t number, ondelet_reader** series);

/* Releases a reader that no call is using, with its info and metadata. Null is allowed. */
ONDELET_API void ondelet_close(ondelet_reader* reader);

/* What a file's header says. Only the library makes one, and later releases may add fields at its end. */
typedef struct ondelet_info {
  int32_t type;
  int32_t ndim;
  int64_t shape[ONDELET_MAX_AXES];
  /* Decoding in parts is cheapest on a grid of this many images of the stack, rows and columns. */
  int64_t tile[3];
  /* The absolute bound on each sample's error: 0 for a lossless file, and infinity if there is none. Beside a
   * `relative_error`, the looser of the two counts. */
  double max_error;
  /* 1 if the last axis holds the channels, 2 for the one before it, and so on; 0 if no axis does. */
  int32_t channel_axis_from_end;
  int32_t color;
  /* The bits in use. */
  int32_t bit_depth;
  int32_t format_version;
  /* "exact" or "lossy". */
  const char* method;
  /* One sample that marks missing data, or null. */
  const void* nodata;
  /* The arrays of the whole file: see `ondelet_open_series`. */
  int32_t series_count;
  /* For a palette image, whose other fields describe its colours: the sample type of its indices, and its entries as
   * packed pixels, in `palette_size` bytes. Other images have a null palette. */
  int32_t index_type;
  const void* palette;
  size_t palette_size;
  /* The other bounds, or 0. The noise is what `max_sigmas` refers to, whether it was given or estimated. */
  double relative_error;
  double max_sigmas;
  ondelet_photon_noise photon_noise;
  /* The alpha's own bound, and nonzero if the colour of wholly transparent pixels is exempt from all bounds. */
  int32_t alpha_error;
  int32_t drop_hidden;
} ondelet_info;

/* Sets `*info`, which the reader owns. Only a null argument makes it fail. */
ONDELET_API ondelet_status ondelet_get_info(const ondelet_reader* reader, const ondelet_info** info);

/* Sets `*entries` to the `*count` entries of the metadata, in the order of their keys. The reader owns them and all
 * that they point to. Damaged ones are left out, and the status is then ONDELET_INCOMPLETE. */
ONDELET_API ondelet_status ondelet_get_metadata(const ondelet_reader* reader, const ondelet_entry** entries,
                                                size_t* count);

/* The entries `first`, `first + step`, ... of one axis of a stack. */
typedef struct ondelet_range {
  int64_t first;
  int64_t count;
  int64_t step;
} ondelet_range;

typedef struct ondelet_region {
  int64_t top;
  int64_t left;
  int64_t rows;
  int64_t cols;
} ondelet_region;

typedef struct ondelet_decode_options {
  uint32_t struct_size;
  /* The most threads at work, the caller's included; 0 means the cores that the process may use. */
  int32_t threads;
  ondelet_progress_fn progress;
  void* user;
  /* The part wanted of each image, after `reduce`. */
  const ondelet_region* region;
  /* `index_count` ranges for the leading axes of a stack; the others are taken whole. The result keeps every axis. */
  const ondelet_range* index;
  int32_t index_count;
  /* Each side is divided by 2^reduce, rounded up. A preview, whose exact values are not promised. */
  int32_t reduce;
  /* The bytes that the call may allocate; 0 means 4 GiB, or 2 GiB on a 32-bit machine. */
  uint64_t max_memory;
  /* Nonzero gives what a damaged file still holds, with ONDELET_INCOMPLETE. */
  int32_t partial;
  /* Nonzero gives the indices of a palette image in place of its colours, with no axis of channels. */
  int32_t indices;
} ondelet_decode_options;

/* Describes the packed array that `ondelet_decode` gives with these options: sets the type and shape of `*array`, with
 * null data and strides, and `*size` to its bytes. More than `max_memory` of them is ONDELET_ERROR_LIMIT, so that a
 * program can allocate what an untrusted file asks for. Options that do not suit the file are ONDELET_ERROR_ARGUMENT.
 */
ONDELET_API ondelet_status ondelet_decode_shape(const ondelet_reader* reader, const ondelet_decode_options* options,
                                                ondelet_array* array, size_t* size);

/* Decodes into the caller's array `out`, which has that type and shape, and any strides. Damage is
 * ONDELET_ERROR_DECODE, or with `partial` ONDELET_INCOMPLETE, and work beyond `max_memory` is ONDELET_ERROR_LIMIT.
 * After a failure the samples are undefined. */
ONDELET_API ondelet_status ondelet_decode(const ondelet_reader* reader, const ondelet_decode_options* options,
                                          const ondelet_array* out);

/* ---- Writing ---- */

/* Targets, with the meaning that each gives to `goal`. */
enum {
  ONDELET_LOSSLESS = 0,
  /* From 0 to 100. */
  ONDELET_QUALITY = 1,
  /* Bits per pixel, all channels together, that the whole file never exceeds. */
  ONDELET_BPP = 2,
  ONDELET_MAX_BYTES = 3,
  /* A floor for each image, in dB. */
  ONDELET_PSNR = 4,
  /* A bound on every sample's error. */
  ONDELET_MAX_ERROR = 5,
  /* A ceiling for the root mean square error of the whole array. */
  ONDELET_RMSE = 6,
  /* A bound on each sample's error as a share of its magnitude, under 1. */
  ONDELET_RELATIVE_ERROR = 7,
  /* A bound on each sample's error in standard deviations of its noise. */
  ONDELET_MAX_SIGMAS = 8
};

enum { ONDELET_EFFORT_FASTEST = -2, ONDELET_EFFORT_FAST = -1, ONDELET_EFFORT_DEFAULT = 0, ONDELET_EFFORT_BEST = 1 };

/* What the lossy coder spends its bits on. The default is visual for 8-bit colour, and for deeper colour whose
 * metadata gives its transfer function, unless the target is a PSNR or an RMSE. */
enum { ONDELET_TUNE_AUTO = 0, ONDELET_TUNE_PSNR = 1, ONDELET_TUNE_VISUAL = 2 };

typedef struct ondelet_encode_options {
  uint32_t struct_size;
  /* As for decoding. The file does not depend on the threads. */
  int32_t threads;
  ondelet_progress_fn progress;
  void* user;
  double goal;
  int32_t target;
  int32_t effort;
  int32_t tune;
  /* 1 if the last axis holds the channels, 2 for the one before it, and so on; 0 if no axis does. */
  int32_t channel_axis_from_end;
  /* No target touches an alpha. */
  int32_t color;
  /* The bits in use; 0 means all. Beyond 8 bits a quality and a PSNR need it, unless a colour profile or `peak` gives
   * the range. */
  int32_t bit_depth;
  /* The most images of a stack that are coded together; 0 leaves it to the encoder. */
  int32_t max_run;
  int32_t metadata_count;
  const ondelet_entry* metadata;
  /* One sample that stays exact, and that no other turns into; or null. */
  const void* nodata;
  /* What ONDELET_PSNR refers to; 0 means 2^bit_depth - 1, or for floats the range of the finite samples. */
  double peak;
  /* For ONDELET_RELATIVE_ERROR: an absolute bound, which counts wherever it is the looser. */
  double max_error;
  /* For ONDELET_MAX_SIGMAS. All zeros mean that it is estimated from the image. */
  ondelet_photon_noise photon_noise;
  /* Nonzero lets ONDELET_MAX_ERROR use the wavelet coder. Storing the result again may then add to the error. */
  int32_t allow_drift;
  /* A bound on the error of an alpha. What is wholly transparent or wholly opaque stays so. */
  int32_t alpha_error;
  /* Nonzero lets the colour of wholly transparent pixels change freely. */
  int32_t drop_hidden;
  /* Must be 0. */
  int32_t reserved;
} ondelet_encode_options;

/* Sets `*capacity` to a number of bytes that always holds the file of `image`, whatever its samples. It does not read
 * them. A wrong array is ONDELET_ERROR_ARGUMENT. */
ONDELET_API ondelet_status ondelet_encode_bound(const ondelet_array* image, const ondelet_encode_options* options,
                                                size_t* capacity);

/* Encodes `image` into the caller's `file`, which has room for `capacity` bytes, and sets `*size` to the file's bytes.
 * It sets that with ONDELET_ERROR_CAPACITY too, and then writes nothing. A wrong option, or a target that cannot be
 * met, is ONDELET_ERROR_ARGUMENT. */
ONDELET_API ondelet_status ondelet_encode(const ondelet_array* image, const ondelet_encode_options* options, void* file,
                                          size_t capacity, size_t* size);

#ifdef __cplusplus
}
#endif

/* NOLINTEND(modernize-*) */

#endif
