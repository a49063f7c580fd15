#include "codec/exact/decoder.hpp"

#include "codec/exact/format.hpp"
#include "codec/exact/piece.hpp"
#include "codec/rounded_stream.hpp"

namespace ondelet::codec::exact {

Tiling tiling_of(const container::StreamFormat& format) { return {format, kTileSide, kChannelsInPiece}; }

void decode(const container::DecodeJob& job, const TaskContext& context) {
  decode_rounded(tiling_of(job.format), job, working_memory, context, decode_piece);
}

container::Decoder decoder() {
  container::Decoder method;
  method.id = 0;
  method.info.name = "exact";
  method.family = container::Family::exact;
  method.takes_any_type = true;
  method.targets = {container::Target::lossless, container::Target::max_error};
  method.max_run = kMaxRun;
  method.decodes_regions = true;
  method.decode = decode;
  method.first_tile = [](const container::StreamFormat& format) { return tiling_of(format).area(0); };
  return method;
}

}  // namespace ondelet::codec::exact
