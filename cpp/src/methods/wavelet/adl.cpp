// Adaptive directional lifting, a coded map of directions, and SPIHT (Fang, Yuan and Song).

#include <utility>

#include "methods/options.hpp"
#include "methods/stream.hpp"
#include "methods/wavelet/basis.hpp"
#include "methods/wavelet/designed_wavelet.hpp"
#include "methods/wavelet/embedded.hpp"
#include "methods/wavelet/methods.hpp"
#include "methods/wavelet/rate_estimate.hpp"
#include "methods/wavelet/symbol_models.hpp"
#include "transform/directional_lifting.hpp"

namespace ondelet::methods::adl {
namespace {

using container::EncodeJob;
using container::StreamFormat;
using transform::DirectionalLifting;
using transform::kSteepestSlope;
using Interpolation = DirectionalLiftingOptions::Interpolation;
using Slopes = std::vector<LevelSlopes>;

constexpr int kAdaptiveFlag = 2;
constexpr int kMinBlock = 4;
constexpr int kMaxBlock = 256;
const std::vector<std::string> kInterpolations = {"lagrange", "adaptive", "cubic", "switched"};
/// The cubic prediction is stored as the adaptive one with a δ that no edge reaches.
constexpr double kNoEdges = 0x1p47;

/// Each slope is that of the block to the left, or else that of the block above, or else a literal.
template <class Io>
void code_slopes(Io& io, Slopes& slopes) {
  AdaptiveBit as_left[2][2];
  AdaptiveBit as_above;
  ChoiceModel<4> literal;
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
          slope = literal.code(io, slope + kSteepestSlope, 2 * kSteepestSlope + 1) - kSteepestSlope;
        }
      }
    }
  }
}

/// What follows the settings. A zero in place of the block says that the switched prediction is used, and the block
/// follows.
void write_lifting(container::ByteWriter& header, const DirectionalLifting& lifting) {
  if (lifting.interpolation == Interpolation::switched) header.varint(0);
  header.varint(lifting.block / 2);
  if (lifting.interpolation == Interpolation::lagrange) return;
  StoredStep(lifting.interpolation == Interpolation::cubic ? kNoEdges : lifting.smoothness).write(header);
}

DirectionalLifting read_lifting(container::ByteReader& header, const Settings& settings) {
  DirectionalLifting lifting{settings.wavelet};
  const bool is_adaptive = (settings.flags & kAdaptiveFlag) != 0;
  const bool is_switched = is_adaptive && container::ByteReader(header).varint() == 0;
  if (is_switched) header.varint();
  lifting.block = 2 * header.bounded(kMinBlock / 2, kMaxBlock / 2, "the block size is out of range");
  if (is_adaptive) {
    lifting.smoothness = StoredStep(header).value();
    lifting.interpolation = is_switched                      ? Interpolation::switched
                            : lifting.smoothness >= kNoEdges ? Interpolation::cubic
                                                             : Interpolation::adaptive;
  }
  try {
    transform::check(lifting);
  } catch (const ArgumentError&) {
    throw DecodeError("damaged file: the wavelet cannot be lifted along directions");
  }
  return lifting;
}

Slopes read_slopes(container::ByteReader& header, const StreamFormat& format, Index block, int levels) {
  Slopes slopes = transform::flat_slopes(format.rows, format.cols, block, levels);
  SymbolReader reader(read_counted(header));
  code_slopes(reader, slopes);
  return slopes;
}

Planes rebuild(const StreamFormat& format, ByteView piece, const TaskContext& context) {
  container::ByteReader header(piece);
  const Settings settings = Settings::read(header);
  const DirectionalLifting lifting = read_lifting(header, settings);
  const Slopes slopes = read_slopes(header, format, lifting.block, settings.levels);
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
  lifting.interpolation = static_cast<Interpolation>(choice_of(job.options, "interpolation", kInterpolations));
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
        threshold_(last_threshold(job, basis_.analyze(planes_, context))),
        trees_(TreeCoder::spiht, settings_, job.format, grow_linked_bands(basis_, settings_.levels)) {
    settings_.flags |= lifting_.interpolation == Interpolation::lagrange ? 0 : kAdaptiveFlag;
  }

  /// Near the smallest magnitude that will be sent.
  double threshold() const { return threshold_; }

  /// The first plane chooses the slopes of all. `lambda` is λ of equation 2.5 for the horizontal map.
  container::EncodedStream encode(double lambda, const TaskContext& context) const {
    const auto [horizontal, vertical] = transform::kSlopeLagrangian;
    CoefficientBuffer buffer(trees_.layout);
    Slopes slopes;
    for (Index channel = 0; channel < job_.format.channels; ++channel) {
      const PlaneView<float> plane = buffer.plane(channel);
      transform::copy_plane<float>(planes_[channel], plane);
      if (channel == 0) {
        slopes = transform::analyze_choosing_slopes(lifting_, settings_.levels,
                                                    {lambda, lambda * vertical / horizontal}, plane, context.silent());
      } else {
        transform::analyze_along_slopes(lifting_, slopes, plane, context.silent());
      }
      basis_.weigh(plane);
    }
    container::ByteWriter header;
    settings_.write(header);
    write_lifting(header, lifting_);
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
  if (const double lambda = real_of(job.options, "lagrangian"); lambda > 0) return encoder.encode(lambda, context);
  if (!flag_of(job.options, "fallback")) return encoder.encode(encoder.threshold(), context);
  // A multiplier so high that every slope stays zero guards the images that directions do not help.
  constexpr double kProhibitive = 1e30;
  const double lambdas[] = {kProhibitive, encoder.threshold()};
  container::EncodedStream streams[2];
  context.parallel_for(2, [&](Index i) { streams[i] = encoder.encode(lambdas[i], context.silent()); });
  return std::move(
      streams[is_better(job, streams[1], streams[0], lambda_at_threshold(encoder.threshold()), rebuild, context)]);
}

void decode(const container::DecodeJob& job, const TaskContext& context) {
  // The pass along the rows makes a row of each column, with margins as wide as the longest wavelet needs.
  constexpr Index kMarginBytes = 320;
  // A designed one may need twice that.
  job.reserve_memory(kMarginBytes * (job.version >= 2 ? 2 : 1) * job.format.cols);
  decode_embedded(job, rebuild, context);
}

}  // namespace

void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices) {
  container::ByteReader header(piece);
  const Settings settings = Settings::read(header);
  describe_embedded(settings, choices);
  const DirectionalLifting lifting = read_lifting(header, settings);
  choices.parameters["interpolation"] = kInterpolations[static_cast<int>(lifting.interpolation)];
  choices.parameters["block"] = std::int64_t{lifting.block};
  if (lifting.interpolation == Interpolation::adaptive || lifting.interpolation == Interpolation::switched) {
    choices.parameters["smoothness"] = lifting.smoothness;
  }
  choices.slopes = read_slopes(header, format, lifting.block, settings.levels);
  choices.bands = Basis(settings.wavelet, settings.levels, format.rows, format.cols).described_leaves();
}

container::Coder method(int id) {
  const MethodInfo info{
      "adl",
      "Adaptive directional lifting and SPIHT (Fang, Yuan and Song).",
      {wavelet_option("cdf5/3"), levels_option(), arithmetic_option(),
       choice_option("interpolation",
                     "the wavelet's own prediction, or a cubic one that at an edge is blended, plain, or switched as "
                     "in the paper",
                     kInterpolations),
       integer_option("block", "the even side of the blocks that each have a direction", 16, kMinBlock, kMaxBlock),
       real_option("lagrangian", "the price of a bit of the map, 12.5 in the paper; 0 follows the target", 0, 0, 1e9),
       real_option("smoothness", "the adaptive prediction's threshold, for samples that span 255",
                   transform::kSmoothness, 0.001, 1e6),
       fallback_option("a map with no slopes, unless lagrangian is given"), last_plane_option()}};
  container::Coder coder = wavelet_method(id, info, encode, decode);
  coder.version_for = [](const MethodOptions& options) {
    return is_designed(text_of(options, "wavelet")) || text_of(options, "interpolation") == "switched" ? 2 : 1;
  };
  return coder;
}

}  // namespace ondelet::methods::adl
