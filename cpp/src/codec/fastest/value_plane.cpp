#include "codec/fastest/value_plane.hpp"

#include "simd/dispatch.hpp"

namespace ondelet::codec::fastest {

Magnitudes::Magnitudes(Index rows, Index cols) : pitch_(pitch_for(cols)) {
  auto* const first = scratch_.take<std::uint16_t>(size_for(rows, cols));
  std::fill_n(first, size_for(rows, cols), 0);
  data_ = first + 2 * pitch_ + kBlockCols;
}

void BlockFlags::set_all() {
  for (Index y = 0; y < down_; ++y) std::fill_n(row(y), across_, 1);
}

int BlockFlags::list(Index y, std::int32_t* lefts) const {
  const std::uint8_t* const flags = row(y);
  int count = 0;
  for (Index x = 0; x < across_; ++x) {
    lefts[count] = static_cast<std::int32_t>(x * kBlockCols);
    count += flags[x];
  }
  return count;
}

ValueDecoder::ValueDecoder(Index cols) : kernels_(kernels::active<kernels::fastest::ContextKernels>()) {
  const Index pass = pitch_for(cols) / 2;
  evens_ = scratch_.take<std::int32_t>(memory_for(cols) / 4);
  odds_ = evens_ + pass;
  partial_ = reinterpret_cast<std::uint32_t*>(odds_ + pass);
  lefts_ = odds_ + 2 * pass;
  contexts_ = reinterpret_cast<std::uint8_t*>(lefts_ + pass / 2);
}

template <class T, class Finish>
void ValueDecoder::decode_rows(entropy::RansDecoder& rans, const ValuePlane& plane, const BlockFlags& flags,
                               const TableMap& map, PlaneView<T> out, const Finish& finish) {
  CodedRow row{0, lefts_, 0};
  for (; row.y < out.rows; ++row.y) {
    if (row.y % kBlockRows == 0) row.blocks = flags.list(row.y / kBlockRows, lefts_);
    if (row.blocks < flags.across()) std::fill_n(out.row(row.y), flags.across() * kBlockCols, T{});
    if (row.blocks == 0) continue;
    const Index pass = row.blocks * kBlockCols / 2;
    kernels_.even_contexts(plane, row, contexts_, partial_);
    rans.decode({contexts_, evens_, pass}, map);
    kernels_.odd_contexts(plane, row, evens_, partial_, contexts_);
    rans.decode({contexts_, odds_, pass}, map);
    finish(row, out.row(row.y));
  }
}

void ValueDecoder::decode(entropy::RansDecoder& rans, const ValuePlane& plane, const BlockFlags& flags,
                          const TableMap& map, PlaneView<std::uint16_t> out) {
  decode_rows(rans, plane, flags, map, out,
              [&](const CodedRow& row, std::uint16_t* at) { kernels_.finish_16(plane, row, evens_, odds_, at); });
}

void ValueDecoder::decode(entropy::RansDecoder& rans, const ValuePlane& plane, const BlockFlags& flags,
                          const TableMap& map, PlaneView<std::uint32_t> out) {
  decode_rows(rans, plane, flags, map, out,
              [&](const CodedRow& row, std::uint32_t* at) { kernels_.finish_32(plane, row, evens_, odds_, at); });
}

void ValueDecoder::decode(entropy::RansDecoder& rans, const ValuePlane& plane, const BlockFlags& flags,
                          const TableMap& map, kernels::fastest::Reconstruction reconstruction, PlaneView<float> out) {
  decode_rows(rans, plane, flags, map, out, [&](const CodedRow& row, float* at) {
    kernels_.finish_floats(plane, row, evens_, odds_, reconstruction, at);
  });
}

}  // namespace ondelet::codec::fastest
