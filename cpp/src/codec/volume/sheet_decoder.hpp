#pragma once

// All that the volume decoder knows of the wavelet coders.

#include <mutex>
#include <vector>

#include "codec/volume/format.hpp"

namespace ondelet::codec::volume {

/// Decodes the job's region of a run's sheets, from any thread.
class SheetDecoder {
 public:
  /// The sheets' pieces are those from `first_piece` up to `end_piece`. Memory is reserved for `at_once` sheets.
  SheetDecoder(const container::DecodeJob& job, const RunHeader& header, Index first_piece, Index end_piece,
               Index at_once);

  /// Writes a coded sheet's planes that are not null, with packed rows. In a partial decode, a lost one gives zeros.
  void decode(Index sheet, const std::vector<float*>& planes, const TaskContext& context);

 private:
  void decode_area(Index sheet, int reduce, const Rect& area, float* samples, const TaskContext& context);
  void reserve(Index bytes);

  const container::DecodeJob& job_;
  container::Decoder coder_;
  container::StreamFormat format_;
  Index first_piece_;
  /// For each sheet, how many before it are coded, and at the end how many are in all.
  std::vector<Index> ranks_ = {0};
  Index pieces_in_sheet_ = 0;
  Index at_once_;
  std::mutex mutex_;
  Index reserved_ = 0;
};

}  // namespace ondelet::codec::volume
