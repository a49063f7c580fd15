// Zerotree coding of directionlets, with segments, directions and bits chosen by Lagrangian cost (Velisavljević 2005,
// chapter 5).

#include <algorithm>
#include <cmath>

#include "methods/options.hpp"
#include "methods/stream.hpp"
#include "methods/wavelet/basis.hpp"
#include "methods/wavelet/directionlet/segmentation.hpp"
#include "methods/wavelet/methods.hpp"
#include "methods/wavelet/rate_estimate.hpp"

namespace ondelet::methods::directionlet {
namespace {

using container::EncodedStream;
using container::EncodeJob;
using container::StreamFormat;

const std::vector<std::string> kKinds = {"both", "isotropic", "anisotropic"};

/// The quadtrees, and then each leaf's lattice. A reader's `given` is empty.
template <class Io>
Segmentation code_segmentation(Io& io, const StreamFormat& format, const Segmentation& given) {
  AdaptiveBit split[kMaxSegmentDepth];
  Segmentation segments = grow_segments(format.rows, format.cols, [&](int i, const SegmentNode& node) {
    return io.bit(Io::kWrites && given[i].first_child != 0, split[node.depth]);
  });
  AdaptiveBit is_standard;
  ChoiceModel<5> other;
  for (std::size_t i = 0; i < segments.size(); ++i) {
    const int lattice = Io::kWrites ? given[i].lattice : 0;
    if (segments[i].first_child != 0 || io.bit(lattice == 0, is_standard)) continue;
    segments[i].lattice = 1 + other.code(io, lattice - 1, static_cast<int>(lattices().size()) - 1);
  }
  return segments;
}

Planes rebuild(const StreamFormat& format, ByteView piece, const TaskContext& context) {
  container::ByteReader header(piece);
  LatticeTreesCache plans(Settings::read(header));
  const float unit = StoredStep(header).value();
  SymbolReader reader(header.rest());
  SegmentModels models;
  Planes planes = zero_planes(format);
  for (const SegmentNode& segment : code_segmentation(reader, format, {})) {
    if (segment.first_child != 0) continue;
    context.checkpoint();
    const LatticeTrees& trees = plans.get(segment.lattice, segment.area);
    for (Plane<float>& plane : planes) {
      trees.synthesize(read_segment(reader, models, trees, unit, context), plane.view().crop(segment.area));
    }
  }
  return planes;
}

std::vector<int> candidate_lattices(const MethodOptions& options) {
  const std::string& kind = text_of(options, "kind");
  std::vector<int> candidates;
  for (int i = 0; i < static_cast<int>(lattices().size()); ++i) {
    const LatticeChoice& lattice = lattices()[i];
    const bool is_of_kind = kind == "both" || lattice.anisotropic == (kind == "anisotropic");
    if (is_of_kind && std::max(lattice.along, lattice.across) < integer_of(options, "directions"))
      candidates.push_back(i);
  }
  return candidates;
}

/// The threshold of the last bit plane, from whichever option is given.
double given_threshold(const EncodeJob& job) {
  const double least = 2 * finest_step(job.format);
  const double threshold = fixed_value(job, "threshold", least);
  const double lambda = fixed_value(job, "lagrangian", lambda_at_threshold(least));
  require(threshold == 0 || lambda == 0, "threshold and lagrangian: each follows from the other, so give only one");
  return threshold > 0 ? threshold : std::sqrt(lambda / kLambdaPerSquaredThreshold);
}

/// Codes given segments, with the last threshold, and so λ, searched for the target (algorithm 5.1).
class RateController {
 public:
  RateController(const EncodeJob& job, const Settings& settings, const Planes& planes, const RateEstimate& expected)
      : job_(job),
        settings_(settings),
        planes_(planes),
        max_unit_(4 * expected.norm + 1),
        unit_(static_cast<float>(job.target == container::Target::fixed ? given_threshold(job) : expected.threshold)) {}

  /// Those of the latest trial.
  float unit() const { return unit_; }
  const SegmentModels& models() const { return models_; }

  EncodedStream encode(const Segmentation& segments, const TaskContext& context) {
    LatticeTreesCache plans(settings_);
    std::vector<Part> parts;
    for (const SegmentNode& segment : segments) {
      if (segment.first_child != 0) continue;
      context.checkpoint();
      const LatticeTrees& trees = plans.get(segment.lattice, segment.area);
      for (const Plane<float>& plane : planes_)
        parts.push_back({&trees, trees.analyze(plane.view().crop(segment.area))});
    }
    if (job_.target == container::Target::fixed) return {{encode_at(StoredStep(unit_), segments, parts, context)}, 0};
    rd::Search search = step_search(job_, 2 * finest_step(job_.format), max_unit_);
    search.guess = unit_;
    return encode_to_target(
        job_, context, search, [&](double unit) { return encode_at(StoredStep(unit), segments, parts, context); },
        [&](ByteView piece) { return rebuild(job_.format, piece, context); });
  }

 private:
  struct Part {
    const LatticeTrees* trees;
    SegmentCoefficients coefficients;
  };

  Bytes encode_at(const StoredStep& unit, const Segmentation& segments, const std::vector<Part>& parts,
                  const TaskContext& context) {
    unit_ = unit.value();
    models_ = {};
    SymbolWriter writer;
    code_segmentation(writer, job_.format, segments);
    for (const auto& [trees, coefficients] : parts) {
      context.checkpoint();
      SegmentEncoder(models_, *trees, coefficients, unit_, context).write(writer, models_, context);
    }
    container::ByteWriter piece;
    settings_.write(piece);
    unit.write(piece);
    piece.append(writer.finish());
    return piece.finish();
  }

  const EncodeJob& job_;
  const Settings& settings_;
  const Planes& planes_;
  double max_unit_;
  float unit_;
  SegmentModels models_;
};

EncodedStream encode(const EncodeJob& job, const TaskContext& context) {
  check_target(job, real_of(job.options, "threshold") > 0 || real_of(job.options, "lagrangian") > 0,
               "threshold or lagrangian");
  Settings settings = Settings::of(job);
  const Planes planes = read_planes(job);
  const Basis octaves(settings.wavelet, settings.levels, job.format.rows, job.format.cols);
  RateController controller(job, settings, planes, estimate_rate(job, octaves.analyze(planes, context)));
  if (integer_of(job.options, "levels") == 0) settings.levels = kMaxLevels;
  const std::vector<int> candidates = candidate_lattices(job.options);

  // Whole tiles give the search its λ and its models, and are the fallback.
  Segmentation segments =
      grow_segments(job.format.rows, job.format.cols, [](int, const SegmentNode&) { return false; });
  for (SegmentNode& tile : segments) tile.lattice = candidates[0];
  EncodedStream best = controller.encode(segments, context.part(0, 0.1));
  bool has_best = flag_of(job.options, "fallback");

  // Better segments leave bytes for a lower λ, at which still other segments may be best.
  SegmentSearch search(planes, settings, candidates, integer_of(job.options, "depth"),
                       text_of(job.options, "search") == "full");
  for (const TaskContext& round : {context.part(0.1, 0.8), context.part(0.8, 1)}) {
    const float searched_at = controller.unit();
    segments = search.best(searched_at, controller.models(), round.part(0, 0.85));
    EncodedStream stream = controller.encode(segments, round.part(0.85, 1));
    if (!has_best || is_better(job, stream, best, lambda_at_threshold(searched_at), rebuild, context)) {
      best = std::move(stream);
    }
    has_best = true;
    if (std::abs(controller.unit() / searched_at - 1) < 0.1) break;
  }
  return best;
}

void decode(const container::DecodeJob& job, const TaskContext& context) {
  decode_piece(job, 96, [&](ByteView piece) { return rebuild(job.format, piece, context); });
}

}  // namespace

void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices) {
  container::ByteReader header(piece);
  Settings::read(header).describe(choices);
  choices.parameters["threshold"] = double{StoredStep(header).value()};
  SymbolReader reader(header.rest());
  for (const SegmentNode& node : code_segmentation(reader, format, {})) {
    if (node.first_child != 0) continue;
    const auto& [along, across, anisotropic] = lattices()[node.lattice];
    choices.segments.push_back({{node.area, {kDirections[along], kDirections[across]}}, anisotropic});
  }
}

container::Coder method(int id) {
  const MethodInfo info{
      "directionlet",
      "Zerotrees of directionlets on a quadtree of segments (Velisavljević 2005).",
      {wavelet_option(),
       integer_option("levels", "levels of the transform; 0 gives each segment all it has room for", 0, 0, kMaxLevels),
       choice_option("kind", "the transforms that a segment may take: S-WT, S-AWT(2, 1), or either", kKinds),
       integer_option("directions",
                      "2 are rows and columns, 4 add the diagonals as in the thesis, 8 the slopes between", 8, 2, 8),
       integer_option("depth", "the most times that a tile of 512 by 512 is quartered", 4, 0, kMaxSegmentDepth),
       choice_option("search", "the likeliest transforms on each segment, or all of them as in the thesis",
                     {"fast", "full"}),
       fallback_option("whole tiles along rows and columns"),
       fixed_option("threshold", "the last bit plane's threshold"),
       fixed_option("lagrangian", "the squared error that a bit is worth")}};
  return wavelet_method(id, info, encode, decode);
}

}  // namespace ondelet::methods::directionlet
