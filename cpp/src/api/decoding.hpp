#pragma once

#include <atomic>
#include <vector>

#include "api/selection.hpp"
#include "container/file.hpp"
#include "container/stream_reader.hpp"

namespace ondelet::api {

/// The bytes that one call, or one of its streams, may still allocate.
class MemoryBudget {
 public:
  MemoryBudget(Index max_memory, Index used) : max_memory_(max_memory), used_(used) {}

  /// Throws `LimitError`, saying how to raise the limit. Safe from several threads.
  void reserve(Index bytes);
  Index left() const { return max_memory_ - used_; }

 private:
  Index max_memory_;
  std::atomic<Index> used_;
};

/// One call of `decode`.
class Decoding {
 public:
  /// Checks the options and the file's length.
  Decoding(const container::File& file, const DecodeOptions& options);

  const std::vector<Index>& shape() const { return selection_.shape(); }
  /// Counts the result against `max_memory`, and gives its size in bytes.
  Index reserve_result();
  Damage run(const MutableArrayView& out) const;

 private:
  std::vector<Index> wanted_streams(Index images) const;
  Damage decode_stream(Index number, const MutableStack& out, Index share, const Context& context) const;

  const container::File& file_;
  const DecodeOptions& options_;
  Selection selection_;
  MemoryBudget memory_;
};

}  // namespace ondelet::api
