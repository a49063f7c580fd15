#pragma once

#include <vector>

#include "api/memory_budget.hpp"
#include "api/selection.hpp"
#include "container/file.hpp"
#include "container/stream_reader.hpp"

namespace ondelet::api {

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
  Damage decode_stream(Index number, const MutableStack& out, Index shares, const TaskContext& context) const;

  const container::File& file_;
  const DecodeOptions& options_;
  Selection selection_;
  MemoryBudget memory_;
};

}  // namespace ondelet::api
