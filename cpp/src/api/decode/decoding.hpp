#pragma once

#include <vector>

#include "api/decode/memory_budget.hpp"
#include "api/decode/selection.hpp"
#include "container/file.hpp"
#include "container/stream_reader.hpp"

namespace ondelet::api {

/// The header of the array that these options give, before they choose a part of it.
container::Header shown_header(const container::Header& header, const DecodeOptions& options);

/// One call of `decode`.
class Decoding {
 public:
  /// Checks the options and the file's length.
  Decoding(const container::File& file, const DecodeOptions& options);

  SampleType type() const { return shown_.type; }
  const std::vector<Index>& shape() const { return selection_.shape(); }
  /// Counts the result against `max_memory`, and gives its size in bytes.
  Index reserve_result();
  Damage run(const MutableArrayView& out) const;

 private:
  std::vector<Index> wanted_streams(Index images) const;
  Damage decode_stream(Index number, const MutableStack& out, Index shares, const TaskContext& context) const;

  const container::File& file_;
  const DecodeOptions& options_;
  container::Header shown_;
  Selection selection_;
  MemoryBudget memory_;
};

}  // namespace ondelet::api
