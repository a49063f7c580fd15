#pragma once

// The writer and reader of embedded streams, of which any prefix can be read. See entropy/symbol_io.hpp.

#include <cstdint>
#include <exception>
#include <utility>

#include "base/task_context.hpp"
#include "entropy/adaptive.hpp"
#include "entropy/bit_stream.hpp"

namespace ondelet::methods {

using entropy::AdaptiveBit;

/// Thrown by the writer and reader of an embedded stream where it ends.
struct EndOfStream : std::exception {};

/// The progress of an embedded stream of some length, judged by its decisions, which take a little under a bit each.
class StreamProgress {
 public:
  StreamProgress(Index bytes, TaskContext context)
      : expected_(10 * static_cast<double>(bytes)), context_(std::move(context)) {}

  void count_decision() {
    if (++decisions_ % (1 << 16) == 0) context_.report(static_cast<double>(decisions_) / expected_);
  }

 private:
  double expected_;
  TaskContext context_;
  Index decisions_ = 0;
};

/// Writes until `limit` bytes are full: through the range coder, or else one bit for each decision.
class EmbeddedWriter {
 public:
  static constexpr bool kWrites = true;

  EmbeddedWriter(Index limit, bool arithmetic, const TaskContext& context = {})
      : limit_(limit), arithmetic_(arithmetic), progress_(limit, context) {}

  bool bit(bool value, AdaptiveBit& model) {
    progress_.count_decision();
    if (arithmetic_) {
      if (coder_.size() >= limit_) throw EndOfStream{};
      model.encode(coder_, value);
    } else {
      if (plain_.bit_count() / 8 >= limit_) throw EndOfStream{};
      plain_.bit(value);
    }
    return value;
  }
  std::uint32_t bits(std::uint32_t value, int count);
  Bytes finish();

  /// Ends the stream with the bytes that settle this bit plane. What room they have left goes to the next.
  void stop_after_plane(int plane) { last_plane_ = plane; }
  void begin_plane(int plane);

 private:
  Index limit_;
  int last_plane_ = 0;
  bool arithmetic_;
  StreamProgress progress_;
  entropy::RangeEncoder coder_;
  entropy::BitWriter plain_;
};

/// Reads any prefix of what `EmbeddedWriter` wrote.
class EmbeddedReader {
 public:
  static constexpr bool kWrites = false;

  EmbeddedReader(ByteView bytes, bool arithmetic, const TaskContext& context = {})
      : arithmetic_(arithmetic), progress_(bytes.size, context), coder_(bytes), plain_(bytes) {}

  bool bit(bool /*value*/, AdaptiveBit& model) {
    progress_.count_decision();
    if (arithmetic_ ? !coder_.settles(model.one()) : plain_.bits_left() == 0) throw EndOfStream{};
    return arithmetic_ ? model.decode(coder_) : plain_.bit();
  }
  std::uint32_t bits(std::uint32_t value, int count);

 private:
  bool arithmetic_;
  StreamProgress progress_;
  entropy::RangeDecoder coder_;
  entropy::BitReader plain_;
};

}  // namespace ondelet::methods
