#include "methods/wavelet/tree_coding.hpp"

#include "methods/wavelet/set_partitioning.hpp"
#include "methods/wavelet/zerotrees.hpp"

namespace ondelet::methods {

template <class Io>
SignificantList code_bit_planes(Io& io, const TreeCoding& trees, const BitPlanes& source, int planes,
                                const TaskContext& context) {
  SignificantList significant;
  const auto run = [&](auto&& coder) {
    for (int plane = planes - 1; plane >= 0; --plane) {
      if constexpr (Io::kWrites) io.begin_plane(plane);
      coder.code_plane(plane);
    }
  };
  try {
    if (trees.coder == TreeCoder::spiht) {
      run(SetPartitioner<Io>(io, trees.forest, trees.layout, source, significant));
    } else {
      ZerotreeModels models;
      run(ZerotreeCoder<Io>(io, models, trees.forest, trees.layout, source, significant, context));
    }
  } catch (const EndOfStream&) {
    context.checkpoint();
  }
  return significant;
}

template SignificantList code_bit_planes(EmbeddedWriter&, const TreeCoding&, const BitPlanes&, int, const TaskContext&);
template SignificantList code_bit_planes(EmbeddedReader&, const TreeCoding&, const BitPlanes&, int, const TaskContext&);

}  // namespace ondelet::methods
