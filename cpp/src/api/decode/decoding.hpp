#pragma once

#include <functional>
#include <optional>
#include <vector>

#include "api/decode/memory_budget.hpp"
#include "api/decode/selection.hpp"
#include "container/file.hpp"
#include "container/stream_reader.hpp"

namespace ondelet::api {

/// The header of the array that these options give, before they choose a part of it.
container::Header shown_header(const container::Header& header, const DecodeOptions& options);

/// What a header says. It refuses one that asks of a coder what the coder never writes.
Info describe(const container::Header& stored);

/// Where the wanted images of a file go.
struct Destination {
  Index count = 0;
  /// The file's number for each of them.
  std::function<Index(Index)> source_of;
  /// The place for an image of the file, if it is wanted.
  std::function<std::optional<MutableImageView>(Index)> image;
};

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
  bool shrinks_by_alpha() const;
  Damage shrink_by_alpha(const MutableImageView& out) const;
  Damage decode_into(const Destination& out, const TaskContext& context) const;
  std::vector<Index> wanted_streams(const Destination& out) const;
  Damage decode_stream(Index number, const Destination& out, Index shares, const TaskContext& context) const;
  Damage decode_parts(const Destination& out, const TaskContext& context) const;
  Damage decode_part(const container::PartGrid& grid, Index number, const Destination& out,
                     const TaskContext& context) const;

  const container::File& file_;
  const DecodeOptions& options_;
  container::Header shown_;
  Selection selection_;
  MemoryBudget memory_;
  bool checks_everything_ = selection_.is_everything();
};

}  // namespace ondelet::api
