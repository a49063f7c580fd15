#pragma once

// What is laid over the wavelet coder's samples, a tile at a time: first corrections, and then the mask.

#include <cstdint>
#include <limits>
#include <memory>
#include <vector>

#include "container/coder.hpp"
#include "entropy/symbol_io.hpp"

namespace ondelet::codec::volume {

enum class Overlay { mask, corrections };

/// The mark of a sample whose bits are given. Any other mark moves its sample by so many of `correction_step`.
constexpr std::int32_t kVerbatim = std::numeric_limits<std::int32_t>::min();
constexpr std::int32_t kLargestCorrection = 1 << 30;
inline double correction_step(const container::StreamFormat& format) { return 1.5 * format.max_error; }

struct MarkRow {
  explicit MarkRow(Index cols) : marks(cols), bits(cols) {}

  std::vector<std::int32_t> marks;
  /// Where the mark is `kVerbatim`.
  std::vector<std::uint64_t> bits;
};

/// Writes or reads the marks of a tile: plane after plane, and row after row.
class MarkCoder {
 public:
  static std::unique_ptr<MarkCoder> make(Overlay overlay, entropy::SymbolIo io, const container::StreamFormat& tile);
  static Index memory_for(const container::StreamFormat& tile);

  virtual ~MarkCoder() = default;
  /// Returns whether the row has a mark.
  virtual bool code_row(Index y, MarkRow& row) = 0;
};

}  // namespace ondelet::codec::volume
