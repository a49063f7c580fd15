#include "codec/fastest/enc/lossy_encoder.hpp"

#include <vector>

#include "codec/enc/rate_control.hpp"
#include "codec/fastest/enc/tree_encoder.hpp"
#include "codec/fastest/lossy_decoder.hpp"
#include "codec/schedule.hpp"
#include "codec/top_coder.hpp"

namespace ondelet::codec::fastest {
namespace {

/// How much coarser the step is than the default effort's, for about the same quality.
constexpr double kQualityOctaves = 0.42;

DeadZone dead_zone_for(Tune tune) {
  // The eye misses faint texture more than its squared error says.
  const float lambda = tune == Tune::visual ? 0.7F : 1;
  return {0.5F + 0.03F * lambda, 0.5F + 0.5F * lambda, 0.05F * lambda, 0.4F * lambda, 0.65F};
}

class LossySetEncoder {
 public:
  LossySetEncoder(const Pyramid& pyramid, const DeadZone& zone, int step_code)
      : pyramid_(pyramid), zone_(zone), quantization_(pyramid.quantization()), tiling_(quantization_.layout) {
    quantization_.step_code = step_code;
  }

  /// The set's piece n goes to `place(n)`.
  template <class Place>
  void run(const Place& place, const TaskContext& context) const {
    const Rect tiles = tiling_.all();
    if (!tiling_.is_single()) place(0) = std::move(encode_tree(true, {})[0]);
    context.parallel_for(tiles.rows * tiles.cols, [&](Index i) {
      const Rect tile{i / tiles.cols, i % tiles.cols, 1, 1};
      std::vector<Bytes> pieces = encode_tree(tiling_.is_single(), tile);
      if (tiling_.is_single()) place(0) = std::move(pieces[0]);
      for (int level = 0; level < tiling_.levels(); ++level) {
        place(tiling_.piece_of(level, tile.top, tile.left)) = std::move(pieces.rbegin()[level]);
      }
    });
  }

 private:
  /// The first piece if `whole`, and then those of the tile unless it is empty.
  std::vector<Bytes> encode_tree(bool whole, const Rect& tile) const {
    const Layout& layout = quantization_.layout;
    const int coarsest = (whole ? layout.levels() : tiling_.levels()) - 1;
    std::vector<Rect> areas;
    for (int level = coarsest; level >= (tile.empty() ? tiling_.levels() : 0); --level) {
      areas.push_back(level < tiling_.levels() ? tiling_.area_of(level, tile) : layout.plane(level + 1));
    }
    TreeEncoder encoder(quantization_, zone_, areas);
    if (whole) {
      entropy::RangeEncoder header;
      write_quantization(header, quantization_);
      encode_top(header, quantization_, pyramid_.coarsest());
      encoder.start_piece(std::move(header));
    }
    int level = coarsest;
    for (const Rect& area : areas) {
      if (level < tiling_.levels()) encoder.start_piece();
      encoder.encode_level(level, area, pyramid_.details(level, area).bands);
      --level;
    }
    return encoder.finish();
  }

  const Pyramid& pyramid_;
  DeadZone zone_;
  Quantization quantization_;
  TreeTiling tiling_;
};

container::EncodedStream encode_lossy(const container::EncodeJob& job, const TaskContext& context) {
  constexpr double kTransformShare = 0.3;
  const Pyramids pyramids = analyze_image(job.format, job.images[0], weights_for(job.tune), std::nullopt,
                                          context.part(0, kTransformShare), {std::nullopt, false, has_white(job)});
  const auto encode_at = [&](int step_code, const TaskContext& inner) {
    return encode_pyramids(pyramids, job.tune, step_code, inner);
  };
  const TaskContext rest = context.part(kTransformShare, 1);
  if (job.target == container::Target::quality) {
    return {encode_at(
        code_of(step_for_quality(job.goal, quality_scale_for(job.tune), job.format.bit_depth, kQualityOctaves)), rest)};
  }
  return search_step(job, Estimate(pyramids, false), encode_at, lossy_decoder().decode, rest);
}

}  // namespace

container::Pieces encode_pyramids(const Pyramids& pyramids, Tune tune, int step_code, const TaskContext& context) {
  const auto sets = static_cast<Index>(pyramids.size());
  container::Pieces pieces(sets * TreeTiling(pyramids[0]->quantization().layout).pieces());
  for_each_set(sets, context, [&](Index set, const TaskContext& inner) {
    LossySetEncoder(*pyramids[set], dead_zone_for(tune), step_code)
        .run([&](Index piece) -> Bytes& { return pieces[piece * sets + set]; }, inner);
  });
  return pieces;
}

container::Coder lossy_coder() {
  container::Coder method{lossy_decoder()};
  method.efforts = {Effort::fastest};
  method.encode = encode_lossy;
  return method;
}

}  // namespace ondelet::codec::fastest
