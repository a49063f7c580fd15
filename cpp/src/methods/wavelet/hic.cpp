// The hierarchical index coder (Tamer 2009, chapter 3).

#include <algorithm>
#include <cmath>
#include <numeric>

#include "methods/options.hpp"
#include "methods/stream.hpp"
#include "methods/wavelet/band_coder.hpp"
#include "methods/wavelet/basis.hpp"
#include "methods/wavelet/index_classes.hpp"
#include "methods/wavelet/methods.hpp"
#include "methods/wavelet/rate_estimate.hpp"
#include "methods/wavelet/settings.hpp"
#include "transform/dct/dct.hpp"

namespace ondelet::methods {
namespace {

using container::EncodeJob;
using rd::DeadZoneQuantizer;

const std::vector<std::string> kAssignments = {"circular", "max"};
constexpr Index kLowBandBlock = 8;

Assignment assignment_of(const Settings& settings) { return static_cast<Assignment>(settings.flags & 1); }

/// The step q and the threshold T, as multiples of the root of λ.
struct Shape {
  double step = 2.85;
  double threshold = 1.75;
};

/// Calls `visit(channel, area)` for each band but the low one, in the order of the stream.
template <class Visit>
void for_high_bands(const Basis& basis, Index channels, Visit visit) {
  for (Index channel = 0; channel < channels; ++channel) {
    for (const int leaf : basis.leaves()) {
      if (!basis.bands()[leaf].is_low()) visit(channel, basis.bands()[leaf].area());
    }
  }
}

/// The low bands' DCTs, quantised uniformly. A reader stores them, and a writer leaves them as they are.
template <class Io>
void code_low_bands(Io& io, CoefficientBuffer& buffer, const Rect& area, float step, const TaskContext& context) {
  const DeadZoneQuantizer quantizer = DeadZoneQuantizer::uniform(step);
  BandCoder coder;
  Plane<std::int32_t> indices(area.rows, area.cols);
  for (Index plane = 0; plane < buffer.layout.channels; ++plane) {
    const PlaneView<float> band = buffer.plane(plane).crop(area);
    if (Io::kWrites) quantize(quantizer, band, indices);
    coder.code(io, indices.view(), context);
    if (!Io::kWrites) dequantize(quantizer, indices, band);
  }
}

class Encoder {
 public:
  Encoder(const EncodeJob& job, const TaskContext& context)
      : context_(context),
        settings_(Settings::of(job, choice_of(job.options, "assignment", kAssignments))),
        basis_(settings_.wavelet, settings_.levels, job.format.rows, job.format.cols),
        low_(basis_.bands()[Basis::low_band(settings_.levels)].area()),
        buffer_(basis_.analyze(read_planes(job), context)) {
    for (Index channel = 0; channel < job.format.channels; ++channel) {
      transform::forward_block_dct(buffer_.plane(channel).crop(low_), kLowBandBlock, context);
    }
    for_high_bands(basis_, job.format.channels, [&](Index channel, const Rect& area) {
      trees_.emplace_back(buffer_.plane(channel).crop(area), assignment_of(settings_));
    });
  }

  const CoefficientBuffer& buffer() const { return buffer_; }

  /// Prunes every band, and gives their Lagrangian cost.
  double optimize(const DeadZoneQuantizer& quantizer, double lambda) {
    std::vector<double> costs(trees_.size());
    context_.silent().parallel_for(static_cast<Index>(trees_.size()),
                                   [&](Index i) { costs[i] = trees_[i].optimize(quantizer, lambda); });
    return std::accumulate(costs.begin(), costs.end(), 0.0);
  }

  Bytes encode(double root_lambda, const Shape& shape) {
    const StoredStep step(shape.step * root_lambda);
    const StoredStep threshold(shape.threshold * root_lambda);
    optimize({step.value(), threshold.value()}, root_lambda * root_lambda);

    SymbolWriter writer;
    code_low_bands(writer, buffer_, low_, step.value(), context_);
    ClassCoder coder(assignment_of(settings_));
    for (const ClassTree& tree : trees_) {
      context_.checkpoint();
      coder.write(writer, tree);
    }
    container::ByteWriter piece;
    settings_.write(piece);
    step.write(piece);
    threshold.write(piece);
    piece.append(writer.finish());
    return piece.finish();
  }

 private:
  const TaskContext& context_;
  Settings settings_;
  Basis basis_;
  Rect low_;
  CoefficientBuffer buffer_;
  std::vector<ClassTree> trees_;
};

/// The step and threshold of least Lagrangian cost, by a compass search. A `dead_zone` other than 0 fixes their ratio.
Shape best_shape(Encoder& encoder, double root_lambda, Shape shape, double dead_zone, const TaskContext& context) {
  double left = 1;
  const auto cost_of = [&](const Shape& trial) {
    context.report(1 - (left *= 0.85));
    return encoder.optimize(
        {static_cast<float>(trial.step * root_lambda), static_cast<float>(trial.threshold * root_lambda)},
        root_lambda * root_lambda);
  };
  double least = cost_of(shape);
  const auto moves = [&](double step_factor, double threshold_factor) {
    const Shape trial{shape.step * step_factor, shape.threshold * threshold_factor};
    const double cost = std::min(trial.step, trial.threshold) < 1 ? least : cost_of(trial);
    if (cost >= least) return false;
    least = cost;
    shape = trial;
    return true;
  };
  const auto walk = [&](double step_factor, double threshold_factor) {
    constexpr int kMaxMoves = 4;
    int made = 0;
    while (made < kMaxMoves && moves(step_factor, threshold_factor)) ++made;
    return made > 0;
  };
  for (const double factor : {1.08, 1.03}) {
    const double with_step = dead_zone > 0 ? factor : 1;
    if (!walk(factor, with_step)) walk(1 / factor, 1 / with_step);
    if (dead_zone == 0 && !walk(1, factor)) walk(1, 1 / factor);
  }
  return shape;
}

Planes rebuild(const container::StreamFormat& format, ByteView piece, const TaskContext& context) {
  container::ByteReader header(piece);
  const Settings settings = Settings::read(header);
  const float step = StoredStep(header).value();
  const DeadZoneQuantizer quantizer(step, StoredStep(header).value());
  const Basis basis(settings.wavelet, settings.levels, format.rows, format.cols);
  const Rect low = basis.bands()[Basis::low_band(settings.levels)].area();

  CoefficientBuffer buffer{CoefficientLayout(format)};
  SymbolReader reader(header.rest());
  code_low_bands(reader, buffer, low, step, context);
  for (Index channel = 0; channel < format.channels; ++channel) {
    transform::inverse_block_dct(buffer.plane(channel).crop(low), kLowBandBlock, context);
  }
  ClassCoder coder(assignment_of(settings));
  for_high_bands(basis, format.channels, [&](Index channel, const Rect& area) {
    context.checkpoint();
    coder.read(reader, quantizer, buffer.plane(channel).crop(area));
  });
  return basis.synthesize(buffer, context);
}

container::EncodedStream encode(const EncodeJob& job, const TaskContext& context) {
  const double dead_zone = real_of(job.options, "dead_zone");
  require(dead_zone == 0 || dead_zone >= 0.5, "dead_zone=", dead_zone, ": must be 0, or at least 0.5");
  Encoder encoder(job, context);
  Shape shape;
  if (dead_zone > 0) shape.threshold = dead_zone * shape.step;

  // The parameter is the root of λ. Its least value keeps every class below 2^30.
  const RateEstimate expected = estimate_rate(job, encoder.buffer());
  const double least = std::max(finest_step(job.format) / 4, expected.norm * 0x1p-29);
  rd::Search search = step_search(job, least, 2 * expected.norm + 1);
  search.guess = std::max(least, expected.threshold / 2.1);
  shape = best_shape(encoder, search.guess, shape, dead_zone, context.part(0, 0.6));
  return steer(
      job, context.part(0.6, 1), search, [&](double root_lambda) { return encoder.encode(root_lambda, shape); },
      [&](ByteView piece) { return rebuild(job.format, piece, context); });
}

void decode(const container::DecodeJob& job, const TaskContext& context) {
  decode_piece(job, 24, [&](ByteView piece) { return rebuild(job.format, piece, context); });
}

}  // namespace

container::Coder hic_method(int id) {
  const MethodInfo info{
      "hic",
      "A pruned hierarchy of quantisation index classes (Tamer 2009).",
      {wavelet_option(), levels_option(),
       choice_option("assignment", "the class of a pair of indices: their rounded length, or the larger", kAssignments),
       real_option("dead_zone", "the quantiser's threshold as a share of its step; 0 searches for it", 0, 0, 4)}};
  return lossy_method(id, info, encode, decode);
}

}  // namespace ondelet::methods
