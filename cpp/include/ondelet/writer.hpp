#pragma once

// Compressing an array that is larger than memory, block by block.

#include <cstdint>
#include <functional>
#include <memory>
#include <vector>

#include "ondelet/codec.hpp"

namespace ondelet {

namespace api {
class BlockEncoder;
}

/// Takes the images of a stack, or the rows of one image, in order, and codes them in parts as they come.
///
/// Every target holds as it does for `encode`, but those that need the whole array are refused: `bpp`, `max_bytes`,
/// `psnr` of floats without `peak`, and `max_sigmas` without `photon_noise`. An array of at most two parts' bytes
/// gives the file that `encode` gives. The signature is written last, so what an unfinished writer leaves is never
/// taken for a file.
class Writer {
 public:
  /// Writes all the bytes from `offset` on, or throws. Each call starts where the last ended, but for the final one,
  /// which starts at 0. It is called on the thread that calls the writer.
  using WriteAt = std::function<void(std::int64_t offset, ByteView bytes)>;
  static constexpr Index kPartBytes = Index{32} << 20;

  /// Checks the options. `part_bytes` is about the size of the samples that are coded at once; the writer needs a few
  /// times as much memory.
  Writer(WriteAt write_at, std::vector<Index> shape, SampleType type, const EncodeOptions& options = {},
         Index part_bytes = kPartBytes);
  Writer(Writer&&) noexcept;
  Writer& operator=(Writer&&) noexcept;
  ~Writer();

  /// The next images, or the next rows of one image. The block has the array's type and its last axes, of which the
  /// first other than the channels' may be shorter. A block that does not fit is refused and changes nothing; after
  /// any other error the writer refuses to go on.
  void write(const ArrayView& block);
  /// Completes the file, once all samples have been given, and returns its size.
  std::int64_t finish();

 private:
  std::unique_ptr<api::BlockEncoder> encoder_;
  Execution execution_;
};

}  // namespace ondelet
