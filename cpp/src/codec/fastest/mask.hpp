#pragma once

#include "codec/fastest/exact_format.hpp"

namespace ondelet::codec::fastest {

/// Which keys of a channel are absent: NaN, `nodata`, and other floats that are not on the grid. One byte, 0 or 1, for
/// each key, laid out as the sheet's residuals are.
class Mask {
 public:
  static Index memory_for(const Sheet& sheet) { return (sheet.all_rows() + 1) * sheet.pitch(); }

  /// With none absent.
  explicit Mask(const Sheet& sheet);

  std::uint8_t* data() const { return data_; }
  std::uint8_t* row(Index image, Index y) const { return data_ + sheet_.offset_of(image) + y * sheet_.pitch(); }

  /// An image is a copy of the one before, or its rows are coded by the runs of 8 keys in which they differ from a
  /// reference: the same row of the image before, or the row above.
  void code(SymbolIo io);

 private:
  struct Models;

  void code_row(SymbolIo io, Models& models, std::uint8_t* row, const std::uint8_t* above,
                const std::uint8_t* reference) const;

  Sheet sheet_;
  Scratch scratch_;
  std::uint8_t* data_;
  const std::uint8_t* zeros_;
};

}  // namespace ondelet::codec::fastest
