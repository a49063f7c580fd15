#include "codec/exact/decoder.hpp"

#include "codec/exact/format.hpp"
#include "codec/exact/piece.hpp"

namespace ondelet::codec::exact {

Tiling tiling_of(const container::StreamFormat& format) { return {format, kTileSide, kChannelsInPiece}; }

void decode(const container::DecodeJob& job, const TaskContext& context) {
  const Tiling tiling = tiling_of(job.format);
  tiling.decode(job, working_memory(tiling.format_of(0)), context, decode_piece);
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
