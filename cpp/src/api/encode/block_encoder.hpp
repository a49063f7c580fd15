#pragma once

#include <optional>
#include <vector>

#include "base/buffer.hpp"
#include "container/parts.hpp"
#include "container/writer.hpp"
#include "ondelet/writer.hpp"

namespace ondelet::api {

/// What the package keeps beside an array: see container/rewrite.hpp.
struct Additions {
  container::Attachments attachments;
  std::optional<container::Palette> palette;
  /// Of files that the caller appends.
  std::vector<container::Offset> further_sizes;

  bool empty() const { return attachments.empty() && !palette && further_sizes.empty(); }
};

/// The work of a `Writer`. Pixels are counted in the order image, row, column, and gathered until they fill a band:
/// the fewest that follow each other and make whole parts.
class BlockEncoder {
 public:
  BlockEncoder(Writer::WriteAt write_at, std::vector<Index> shape, SampleType type, EncodeOptions options,
               Index part_bytes, Additions additions = {});

  void write(const ArrayView& block, const Execution& execution);
  container::Offset finish(const Execution& execution);

 private:
  Stack checked_block(const ArrayView& block) const;
  std::string position() const;
  Index band_end() const;
  void gather(const ImageView& image, const Execution& execution);
  void encode_band(const Execution& execution);
  void encode_part(Index number, const Execution& execution);
  Bytes encode_whole(const Execution& execution) const;

  Writer::WriteAt write_at_;
  EncodeOptions options_;
  /// Says what was asked for. It has the layers of the first part that is not lossless, or is lossless like them all.
  container::Header header_;
  Axes axes_;
  Index pixel_bytes_ = 0;
  /// Neither, for an array that is coded whole.
  std::optional<container::PartGrid> grid_;
  std::optional<container::PartWriter> file_;

  Buffer<std::uint8_t> band_;
  Index band_start_ = 0;
  Index given_ = 0;
  Index parts_done_ = 0;
  Index pixels_done_ = 0;
  /// False while a call is at work, and so for good once one has failed.
  bool is_ready_ = true;
};

}  // namespace ondelet::api
