// The two embedded coders on a plain wavelet transform.

#include "methods/options.hpp"
#include "methods/stream.hpp"
#include "methods/wavelet/basis.hpp"
#include "methods/wavelet/embedded.hpp"
#include "methods/wavelet/methods.hpp"
#include "methods/wavelet/settings.hpp"

namespace ondelet::methods::ezw_spiht {
namespace {

struct OctaveTrees {
  Basis basis;
  EmbeddedTrees trees;

  OctaveTrees(TreeCoder coder, const Settings& settings, const container::StreamFormat& format)
      : basis(settings.wavelet, settings.levels, format.rows, format.cols),
        trees(coder, settings, format, grow_linked_bands(basis, settings.levels)) {}
};

template <TreeCoder coder>
Planes rebuild(const container::StreamFormat& format, ByteView piece, const TaskContext& context) {
  container::ByteReader reader(piece);
  const OctaveTrees octaves(coder, Settings::read(reader), format);
  return octaves.basis.synthesize(decode_trees(format, octaves.trees, reader.rest(), context), context);
}

template <TreeCoder coder>
container::EncodedStream encode(const container::EncodeJob& job, const TaskContext& context) {
  const Settings settings = embedded_settings(job);
  const OctaveTrees octaves(coder, settings, job.format);
  container::ByteWriter header;
  settings.write(header);
  const CoefficientBuffer buffer = octaves.basis.analyze(read_planes(job), context);
  return encode_embedded(job, header.finish(), octaves.trees, buffer, rebuild<coder>, context);
}

template <TreeCoder coder>
container::Coder row(int id, const char* name, const char* summary) {
  const auto decode = [](const container::DecodeJob& job, const TaskContext& context) {
    decode_embedded(job, rebuild<coder>, context);
  };
  return wavelet_method(id,
                        {name, summary, {wavelet_option(), levels_option(), arithmetic_option(), last_plane_option()}},
                        encode<coder>, decode);
}

}  // namespace

void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices) {
  container::ByteReader header(piece);
  const Settings settings = Settings::read(header);
  describe_embedded(settings, choices);
  choices.bands = Basis(settings.wavelet, settings.levels, format.rows, format.cols).described_leaves();
}

container::Coder ezw(int id) { return row<TreeCoder::ezw>(id, "ezw", "Embedded zerotrees (Shapiro 1993)."); }

container::Coder spiht(int id) {
  return row<TreeCoder::spiht>(id, "spiht", "Set partitioning in hierarchical trees (Said and Pearlman 1996).");
}

}  // namespace ondelet::methods::ezw_spiht
