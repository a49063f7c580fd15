// The packet basis and each band's quantiser, chosen together by rate and distortion (Ramchandran and Vetterli 1993;
// Linderhed 2004, §2.3.2).

#include <algorithm>
#include <cmath>
#include <limits>
#include <map>
#include <utility>

#include "base/portable_math.hpp"
#include "methods/options.hpp"
#include "methods/stream.hpp"
#include "methods/wavelet/band_coder.hpp"
#include "methods/wavelet/basis.hpp"
#include "methods/wavelet/methods.hpp"
#include "methods/wavelet/rate_estimate.hpp"
#include "methods/wavelet/settings.hpp"
#include "rd/prune.hpp"

namespace ondelet::methods {
namespace {

using container::EncodeJob;
using container::StreamFormat;

constexpr int kMaxQuantizers = 8;
/// λ, in squares of the base step.
constexpr double kLambda = 0.11;
/// About what it costs to name a step other than the base one.
constexpr double kBitsOfOtherStep = 3;

/// Choice 0 is the base step; the others lie by turns above and below it, a fifth of an octave apart.
rd::DeadZoneQuantizer quantizer_of(float base_step, int choice) {
  const auto step = static_cast<float>(base_step * portable_exp2(-0.2 * static_cast<double>(unzigzag(choice))));
  return {step, 0.66F * step, 0.41F};
}

/// Grows the tree from the root. Small bands, other than the low one, are never split.
template <class Decide>
Basis grow_basis(const Settings& settings, const StreamFormat& format, Decide splits) {
  Basis basis(settings.wavelet, 0, format.rows, format.cols);
  for (int i = 0; i < basis.size(); ++i) {
    const Basis::Band& band = basis.bands()[i];
    const bool can_split =
        band.packed.level < settings.levels && (band.is_low() || band.area().rows * band.area().cols >= 64);
    if (can_split && splits(band)) basis.split(i);
  }
  return basis;
}

/// What the encoder chose for a band.
struct Choice {
  bool split = false;
  /// For each channel.
  std::vector<int> quantizers;
};
using Choices = std::map<std::uint64_t, Choice>;

double squared_error(const rd::DeadZoneQuantizer& quantizer, PlaneView<const float> band,
                     PlaneView<const std::int32_t> indices) {
  double error = 0;
  for (Index y = 0; y < band.rows; ++y) {
    for (Index x = 0; x < band.cols; ++x) {
      const float difference = std::abs(band(y, x)) - quantizer.magnitude(std::abs(indices(y, x)));
      error += difference * difference;
    }
  }
  return error;
}

/// Equation 2.3 for every band of the full tree and every quantiser, then the pruning. The rates are those of `models`.
Choices choose(const EncodeJob& job, const Settings& settings, const Planes& planes, float step, BandCoder& models,
               const TaskContext& context) {
  const Basis full = grow_basis(settings, job.format, [](const Basis::Band&) { return true; });
  const double lambda = kLambda * step * step;
  const int quantizers = integer_of(job.options, "quantizers");
  std::vector<rd::PrunedNode> nodes(full.size());
  std::vector<Choice> choices(full.size(), {false, std::vector<int>(planes.size())});
  full.analyze(planes, context, [&](int band, Index channel, PlaneView<const float> values) {
    Plane<std::int32_t> indices(values.rows, values.cols);
    double least = std::numeric_limits<double>::infinity();
    for (int choice = 0; choice < quantizers; ++choice) {
      const rd::DeadZoneQuantizer quantizer = quantizer_of(step, choice);
      quantize(quantizer, values, indices);
      BitCounter counter(false);
      models.code(counter, indices.view(), context);
      const double cost =
          squared_error(quantizer, values, indices) + lambda * (counter.total() + (choice == 0 ? 1 : kBitsOfOtherStep));
      if (cost >= least) continue;
      least = cost;
      choices[band].quantizers[channel] = choice;
    }
    nodes[band].leaf_cost += least + lambda;
  });
  for (int band = 0; band < full.size(); ++band) {
    nodes[band].first_child = full.bands()[band].first_child;
    nodes[band].children = nodes[band].first_child == 0 ? 0 : 4;
    nodes[band].split_cost = lambda;
  }
  rd::prune(nodes);
  Choices by_path;
  for (int band = 0; band < full.size(); ++band) {
    by_path[full.bands()[band].path] = {nodes[band].split, std::move(choices[band].quantizers)};
  }
  return by_path;
}

/// The tree, as one decision for each band that could be split. A reader's `choices` are empty.
template <class Io>
Basis code_basis(Io& io, const Settings& settings, const StreamFormat& format, const Choices& choices) {
  AdaptiveBit split[kMaxLevels];
  return grow_basis(settings, format, [&](const Basis::Band& band) {
    return io.bit(Io::kWrites && choices.at(band.path).split, split[band.packed.level]);
  });
}

/// Each leaf's quantiser and indices. A writer without `choices` uses the base step throughout.
template <class Io>
void code_leaves(Io& io, const Basis& basis, const Choices& choices, float step, CoefficientBuffer& buffer,
                 BandCoder& models, const TaskContext& context) {
  ChoiceModel<3> choice_model;
  for (Index plane = 0; plane < buffer.layout.channels; ++plane) {
    for (const int leaf : basis.leaves()) {
      const Basis::Band& band = basis.bands()[leaf];
      const int chosen = choices.empty() ? 0 : choices.at(band.path).quantizers[plane];
      const int choice = choice_model.code(io, chosen, kMaxQuantizers);
      const rd::DeadZoneQuantizer quantizer = quantizer_of(step, choice);
      const PlaneView<float> values = buffer.plane(plane).crop(band.area());
      Plane<std::int32_t> indices(values.rows, values.cols);
      if (Io::kWrites) quantize(quantizer, values, indices);
      models.code(io, indices.view(), context);
      if (!Io::kWrites) dequantize(quantizer, indices, values);
    }
  }
}

Planes rebuild(const StreamFormat& format, ByteView piece, const TaskContext& context) {
  container::ByteReader header(piece);
  const Settings settings = Settings::read(header);
  const StoredStep step(header);
  SymbolReader reader(header.rest());
  const Basis basis = code_basis(reader, settings, format, {});
  CoefficientBuffer buffer{CoefficientLayout(format)};
  BandCoder models;
  code_leaves(reader, basis, {}, step.value(), buffer, models, context);
  return basis.synthesize(buffer, context);
}

container::EncodedStream encode(const EncodeJob& job, const TaskContext& context) {
  const Settings settings = Settings::of(job);
  const Planes planes = read_planes(job);
  Basis basis(settings.wavelet, settings.levels, job.format.rows, job.format.cols);
  CoefficientBuffer buffer = basis.analyze(planes, context);
  const RateEstimate expected = estimate_rate(job, buffer);
  rd::Search search = step_search(job, finest_step(job.format), 4 * expected.norm + 1);
  search.guess = 1.3 * expected.threshold;

  Choices choices;
  BandCoder models;
  BitCounter trainer(true);
  code_leaves(trainer, basis, choices, search.guess, buffer, models, context);
  double latest_step = 0;
  const auto encode_at = [&](double base_step) {
    const StoredStep step(latest_step = base_step);
    SymbolWriter writer;
    code_basis(writer, settings, job.format, choices);
    models = {};
    code_leaves(writer, basis, choices, step.value(), buffer, models, context);
    container::ByteWriter piece;
    settings.write(piece);
    step.write(piece);
    piece.append(writer.finish());
    return piece.finish();
  };

  // The choices are made for the step that the plain basis would need, and held while the step is searched. If it ends
  // far from there, they are made once more.
  container::EncodedStream stream;
  for (const TaskContext& round : {context.part(0, 0.6), context.part(0.6, 1)}) {
    choices = choose(job, settings, planes, search.guess, models, round.part(0, 0.7));
    basis = grow_basis(settings, job.format, [&](const Basis::Band& band) { return choices.at(band.path).split; });
    buffer = basis.analyze(planes, context);
    stream = steer(job, round.part(0.7, 1), search, encode_at,
                   [&](ByteView piece) { return rebuild(job.format, piece, context); });
    if (std::abs(latest_step / std::exchange(search.guess, latest_step) - 1) < 0.2) break;
  }
  return stream;
}

void decode(const container::DecodeJob& job, const TaskContext& context) {
  decode_piece(job, 96, [&](ByteView piece) { return rebuild(job.format, piece, context); });
}

}  // namespace

container::Coder packet_rd_method(int id) {
  const MethodInfo info{"packet-rd",
                        "A packet basis and quantisers chosen by rate and distortion (Ramchandran and Vetterli 1993).",
                        {wavelet_option(), levels_option(),
                         integer_option("quantizers", "how many steps each band chooses among", 3, 1, kMaxQuantizers)}};
  return lossy_method(id, info, encode, decode);
}

}  // namespace ondelet::methods
