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

namespace ondelet::methods::hic {
namespace {

using container::EncodeJob;
using rd::DeadZoneQuantizer;

const std::vector<std::string> kAssignments = {"circular", "max"};
constexpr Index kLowBandBlock = 8;

Assignment assignment_of(const Settings& settings) { return static_cast<Assignment>(settings.flags & 1); }

/// The step q and the threshold T, as multiples of the root of λ.
struct QuantizerRatios {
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

  Bytes encode(double root_lambda, const QuantizerRatios& ratios) {
    const StoredStep step(ratios.step * root_lambda);
    const StoredStep threshold(ratios.threshold * root_lambda);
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
QuantizerRatios best_ratios(Encoder& encoder, double root_lambda, QuantizerRatios ratios, double dead_zone,
                            bool holds_step, const TaskContext& context) {
  double left = 1;
  const auto cost_of = [&](const QuantizerRatios& trial) {
    context.report(1 - (left *= 0.85));
    return encoder.optimize(
        {static_cast<float>(trial.step * root_lambda), static_cast<float>(trial.threshold * root_lambda)},
        root_lambda * root_lambda);
  };
  double least = cost_of(ratios);
  const auto moves = [&](double step_factor, double threshold_factor) {
    const QuantizerRatios trial{ratios.step * step_factor, ratios.threshold * threshold_factor};
    const double cost = std::min(trial.step, trial.threshold) < 1 ? least : cost_of(trial);
    if (cost >= least) return false;
    least = cost;
    ratios = trial;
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
    if (!holds_step && !walk(factor, with_step)) walk(1 / factor, 1 / with_step);
    if (dead_zone == 0 && !walk(1, factor)) walk(1, 1 / factor);
  }
  return ratios;
}

/// A piece, read as far as its high bands.
struct HicStream {
  container::ByteReader header;
  Settings settings;
  float step;
  DeadZoneQuantizer quantizer;
  Basis basis;
  Rect low;
  CoefficientBuffer buffer;
  SymbolReader reader;
  ClassCoder coder;

  HicStream(const container::StreamFormat& format, ByteView piece, const TaskContext& context)
      : header(piece),
        settings(Settings::read(header)),
        step(StoredStep(header).value()),
        quantizer(step, StoredStep(header).value()),
        basis(settings.wavelet, settings.levels, format.rows, format.cols),
        low(basis.bands()[Basis::low_band(settings.levels)].area()),
        buffer(CoefficientLayout(format)),
        reader(header.rest()),
        coder(assignment_of(settings)) {
    code_low_bands(reader, buffer, low, step, context);
  }
};

Planes rebuild(const container::StreamFormat& format, ByteView piece, const TaskContext& context) {
  HicStream stream(format, piece, context);
  for (Index channel = 0; channel < format.channels; ++channel) {
    transform::inverse_block_dct(stream.buffer.plane(channel).crop(stream.low), kLowBandBlock, context);
  }
  for_high_bands(stream.basis, format.channels, [&](Index channel, const Rect& area) {
    context.checkpoint();
    const std::vector<std::int32_t> classes = stream.coder.read(stream.reader, {area.rows, area.cols});
    dequantize(stream.quantizer, {classes.data(), area.rows, area.cols, area.cols},
               stream.buffer.plane(channel).crop(area));
  });
  return stream.basis.synthesize(stream.buffer, context);
}

container::EncodedStream encode(const EncodeJob& job, const TaskContext& context) {
  const double dead_zone = real_of(job.options, "dead_zone");
  require(dead_zone == 0 || dead_zone >= 0.5, "dead_zone=", dead_zone, ": must be 0, or at least 0.5");
  check_target(job, real_of(job.options, "step") > 0 || real_of(job.options, "lagrangian") > 0, "step or lagrangian");
  Encoder encoder(job, context);
  QuantizerRatios ratios;
  if (dead_zone > 0) ratios.threshold = dead_zone * ratios.step;

  // The parameter is the root of λ. Its least value, which no step is under, keeps every class below 2^30.
  const RateEstimate expected = estimate_rate(job, encoder.buffer());
  const double least = std::max(finest_step(job.format) / 4, expected.norm * 0x1p-29);
  if (job.target == container::Target::fixed) {
    const double step = fixed_value(job, "step", least);
    const double lambda = fixed_value(job, "lagrangian", least * least);
    const double root_lambda = lambda > 0 ? std::sqrt(lambda) : step / ratios.step;
    if (step > 0) ratios = {step / root_lambda, step / root_lambda * ratios.threshold / ratios.step};
    return {{encoder.encode(root_lambda, best_ratios(encoder, root_lambda, ratios, dead_zone, step > 0, context))}, 0};
  }
  rd::Search search = step_search(job, least, 2 * expected.norm + 1);
  search.guess = std::max(least, expected.threshold / 2.1);
  ratios = best_ratios(encoder, search.guess, ratios, dead_zone, /*holds_step=*/false, context.part(0, 0.6));
  return encode_to_target(
      job, context.part(0.6, 1), search, [&](double root_lambda) { return encoder.encode(root_lambda, ratios); },
      [&](ByteView piece) { return rebuild(job.format, piece, context); });
}

void decode(const container::DecodeJob& job, const TaskContext& context) {
  decode_piece(job, 24, [&](ByteView piece) { return rebuild(job.format, piece, context); });
}

}  // namespace

void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices) {
  HicStream stream(format, piece, {});
  stream.settings.describe(choices);
  choices.parameters = {{"assignment", kAssignments[static_cast<int>(assignment_of(stream.settings))]},
                        {"step", double{stream.step}},
                        {"dead_zone", double{stream.quantizer.threshold() / stream.step}}};
  choices.bands = stream.basis.described_leaves();
  for (CodedBand& band : choices.bands) band.steps.assign(format.channels, stream.step);
  for (Index channel = 0; channel < format.channels; ++channel) {
    for (auto band = choices.bands.begin() + 1; band != choices.bands.end(); ++band) {
      const ClassLevels levels(band->area.rows, band->area.cols);
      const std::vector<std::int32_t> classes = stream.coder.read(stream.reader, levels);
      band->classes.resize(levels.root().level + 1);
      auto next = classes.begin();
      for (int level = 0; level <= levels.root().level; ++level) {
        IndexClasses& each = band->classes[level];
        each.rows = levels.rows(level);
        each.cols = levels.cols(level);
        for (Index i = 0; i < each.rows * each.cols; ++i) each.values.push_back(std::abs(*next++));
      }
    }
  }
}

container::Coder method(int id) {
  const MethodInfo info{
      "hic",
      "A pruned hierarchy of quantisation index classes (Tamer 2009).",
      {wavelet_option(), levels_option(),
       choice_option("assignment", "the class of a pair of indices: their rounded length, or the larger", kAssignments),
       real_option("dead_zone", "the quantiser's threshold as a share of its step; 0 searches for it", 0, 0, 4),
       fixed_option("step", "the quantiser's step q"),
       fixed_option("lagrangian", "the squared error that a bit is worth")}};
  return wavelet_method(id, info, encode, decode);
}

}  // namespace ondelet::methods::hic
