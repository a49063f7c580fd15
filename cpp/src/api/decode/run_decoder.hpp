#pragma once

#include "api/decode/memory_budget.hpp"
#include "container/header.hpp"

namespace ondelet::api {

/// A decoder, and what its samples stand for.
struct StreamDecoder {
  const container::Decoder& decoder;
  /// The stream's own.
  container::StreamFormat format;
  /// If not null, the samples are its indices.
  const container::Palette* palette = nullptr;
  /// Whether the job wants the palette's colours, and has their format.
  bool looks_up = false;
};

/// Has the decoder do what it can, and shrinks and crops that to what `job` asks for.
void run_decoder(const StreamDecoder& stream, const container::DecodeJob& job, const MemoryBudget& memory,
                 const TaskContext& context);

/// Reserves and allocates packed images of the job's format and region, and points the wanted ones at them.
Plane<std::uint8_t> decode_aside(container::DecodeJob& job);

}  // namespace ondelet::api
