#pragma once

#include "codec/fastest/enc/simd/tokens.hpp"
#include "codec/fastest/value_plane.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::codec::fastest {

/// The most tokens of a plane.
constexpr Index max_tokens(Index rows, Index cols) { return rows * round_up(cols, kBlockCols); }

/// Lists the values of the coded blocks with their contexts, from where `room` starts, and sets the plane's magnitudes.
template <class T>
entropy::Tokens tokenize(const ValuePlane& plane, const BlockFlags& flags, PlaneView<T> values,
                         const entropy::Tokens& room) {
  const auto& kernels = kernels::active<kernels::fastest::TokenKernels<T>>();
  std::vector<std::int32_t> lefts(flags.across());
  entropy::Tokens tokens{room.contexts, room.values, 0};
  CodedRow row{0, lefts.data(), 0};
  for (; row.y < values.rows; ++row.y) {
    if (row.y % kBlockRows == 0) row.blocks = flags.list(row.y / kBlockRows, lefts.data());
    if (row.blocks == 0) continue;
    kernels.tokenize(plane, row, values.row(row.y), tokens.contexts + tokens.count, tokens.values + tokens.count);
    tokens.count += row.blocks * kBlockCols;
  }
  return tokens;
}

}  // namespace ondelet::codec::fastest
