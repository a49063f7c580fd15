// Adaptive directional lifting, a coded map of directions, and SPIHT (Fang, Yuan and Song).

#include <utility>

#include "methods/options.hpp"
#include "methods/stream.hpp"
#include "methods/wavelet/basis.hpp"
#include "methods/wavelet/embedded.hpp"
#include "methods/wavelet/methods.hpp"
#include "methods/wavelet/rate_estimate.hpp"
#include "methods/wavelet/symbol_models.hpp"
#include "transform/directional_lifting.hpp"

namespace ondelet::methods {
namespace {

using container::EncodeJob;
using container::StreamFormat;
using transform::DirectionalLifting;
using transform::kSteepestSlope;
using Slopes = std::vector<LevelSlopes>;

constexpr int kAdaptiveFlag = 2;
constexpr int kSmallestBlock = 4;
constexpr int kLargestBlock = 256;
const std::vector<std::string> kInterpolations = {"lagrange", "adaptive"};

/// Each slope is that of the block to the left, or else that of the block above, or else spelt out.
template <class Io>
void code_slopes(Io& io, Slopes& slopes) {
  AdaptiveBit as_left[2][2];
  AdaptiveBit as_above;
  ChoiceModel<4> spelt;
  for (LevelSlopes& level : slopes) {
    for (SlopeMap* map : {&level.horizontal, &level.vertical}) {
      for (Index block = 0; block < map->rows * map->cols; ++block) {
        std::int8_t& slope = map->quarters[block];
        const std::int8_t above = block >= map->cols ? map->quarters[block - map->cols] : 0;
        const std::int8_t left = block % map->cols > 0 ? map->quarters[block - 1] : above;
        if (io.bit(slope == left, as_left[left == above][left == 0])) {
          slope = left;
        } else if (left != above && io.bit(slope == above, as_above)) {
          slope = above;
        } else {
          slope = spelt.code(io, slope + kSteepestSlope, 2 * kSteepestSlope + 1) - kSteepestSlope;
        }
      }
    }
  }
}

Planes rebuild(const StreamFormat& format, ByteView piece, const TaskContext& context) {
  container::ByteReader header(piece);
  const Settings settings = Settings::read(header);
  DirectionalLifting lifting{settings.wavelet};
  lifting.block = 2 * header.bounded(kSmallestBlock / 2, kLargestBlock / 2, "the block size is out of range");
  lifting.adaptive = (settings.flags & kAdaptiveFlag) != 0;
  if (lifting.adaptive) lifting.smoothness = StoredStep(header).value();
  try {
    transform::check(lifting);
  } catch (const ArgumentError&) {
    throw DecodeError("damaged file: the wavelet cannot be lifted along directions");
  }
  Slopes slopes = transform::flat_slopes(format.rows, format.cols, lifting.block, settings.levels);
  SymbolReader reader(read_counted(header));
  code_slopes(reader, slopes);

  Basis basis(transform::smooth_area_wavelet(lifting), settings.levels, format.rows, format.cols);
  const EmbeddedTrees trees(TreeCoder::spiht, settings, format, grow_linked_bands(basis, settings.levels));
  const CoefficientBuffer buffer = decode_trees(format, trees, header.rest(), context);
  Planes planes;
  for (Index channel = 0; channel < format.channels; ++channel) {
    const PlaneView<float> plane = planes.emplace_back(Plane<float>::copy_of(buffer.plane(channel)));
    basis.unweigh(plane);
    transform::synthesize_along_slopes(lifting, slopes, plane, context.silent());
  }
  return planes;
}

DirectionalLifting lifting_of(const EncodeJob& job, const Settings& settings) {
  DirectionalLifting lifting{settings.wavelet, integer_of(job.options, "block")};
  lifting.adaptive = choice_of(job.options, "interpolation", kInterpolations) == 1;
  lifting.smoothness = StoredStep(real_of(job.options, "smoothness")).value();
  transform::check(lifting);
  return lifting;
}

class Encoder {
 public:
  Encoder(const EncodeJob& job, const TaskContext& context)
      : job_(job),
        settings_(embedded_settings(job)),
        lifting_(lifting_of(job, settings_)),
        planes_(read_planes(job)),
        basis_(transform::smooth_area_wavelet(lifting_), settings_.levels, job.format.rows, job.format.cols),
        threshold_(estimate_rate(job, basis_.analyze(planes_, context)).threshold),
        trees_(TreeCoder::spiht, settings_, job.format, grow_linked_bands(basis_, settings_.levels)) {
    settings_.flags |= lifting_.adaptive ? kAdaptiveFlag : 0;
  }

  /// Near the smallest magnitude that will be sent.
  double threshold() const { return threshold_; }

  /// The first plane chooses the slopes of all. `price` is λ of equation 2.5 for the horizontal map.
  container::EncodedStream encode(double price, const TaskContext& context) const {
    const auto [horizontal, vertical] = transform::kSlopeLagrangian;
    CoefficientBuffer buffer(trees_.layout);
    Slopes slopes;
    for (Index channel = 0; channel < job_.format.channels; ++channel) {
      const PlaneView<float> plane = buffer.plane(channel);
      transform::copy_plane<float>(planes_[channel], plane);
      if (channel == 0) {
        slopes = transform::analyze_choosing_slopes(lifting_, settings_.levels, {price, price * vertical / horizontal},
                                                    plane, context.silent());
      } else {
        transform::analyze_along_slopes(lifting_, slopes, plane, context.silent());
      }
      basis_.weigh(plane);
    }
    container::ByteWriter header;
    settings_.write(header);
    header.varint(lifting_.block / 2);
    if (lifting_.adaptive) StoredStep(lifting_.smoothness).write(header);
    SymbolWriter writer;
    code_slopes(writer, slopes);
    write_counted(header, writer.finish());
    return encode_embedded(job_, header.finish(), trees_, buffer, rebuild, context);
  }

 private:
  const EncodeJob& job_;
  Settings settings_;
  DirectionalLifting lifting_;
  Planes planes_;
  Basis basis_;
  double threshold_;
  EmbeddedTrees trees_;
};

container::EncodedStream encode(const EncodeJob& job, const TaskContext& context) {
  const Encoder encoder(job, context);
  if (const double price = real_of(job.options, "lagrangian"); price > 0) return encoder.encode(price, context);
  // A price so high that every slope stays zero guards the images that directions do not help.
  constexpr double kProhibitive = 1e30;
  const double prices[] = {kProhibitive, encoder.threshold()};
  container::EncodedStream streams[2];
  context.parallel_for(2, [&](Index i) { streams[i] = encoder.encode(prices[i], context.silent()); });
  return std::move(streams[is_better(job, streams[1], streams[0], rebuild, context)]);
}

void decode(const container::DecodeJob& job, const TaskContext& context) {
  // The pass along the rows makes a row of each column, with margins as wide as the longest wavelet needs.
  constexpr Index kMarginBytes = 320;
  job.reserve_memory(kMarginBytes * job.format.cols);
  decode_embedded(job, rebuild, context);
}

}  // namespace

container::Coder adl_method(int id) {
  const MethodInfo info{
      "adl",
      "Adaptive directional lifting and SPIHT (Fang, Yuan and Song).",
      {wavelet_option("cdf5/3"), levels_option(), arithmetic_option(),
       choice_option("interpolation", "the wavelet's own prediction along each direction, or the paper's adaptive one",
                     kInterpolations),
       integer_option("block", "the even side of the blocks that each have a direction", 16, kSmallestBlock,
                      kLargestBlock),
       real_option("lagrangian", "the price of a bit of the map, 12.5 in the paper; 0 follows the target", 0, 0, 1e9),
       real_option("smoothness", "the adaptive prediction's threshold, for samples that span 255",
                   transform::kSmoothness, 0.001, 1e6)}};
  return lossy_method(id, info, encode, decode);
}

}  // namespace ondelet::methods
