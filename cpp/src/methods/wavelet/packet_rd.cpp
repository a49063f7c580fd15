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

namespace ondelet::methods::packet_rd {
namespace {

using container::EncodeJob;
using container::StreamFormat;

constexpr int kMaxQuantizers = 8;
/// λ, in squares of the base step.
constexpr double kLambda = 0.11;
/// About what it costs to name a step other than the base one.
constexpr double kBitsOfOtherStep = 3;

/// BandChoice 0 is the base step; the others lie by turns above and below it, a fifth of an octave apart.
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
struct BandChoice {
  bool split = false;
  /// For each channel.
  std::vector<int> quantizers;
};
using BandChoices = std::map<std::uint64_t, BandChoice>;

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
BandChoices choose(const EncodeJob& job, const Settings& settings, const Planes& planes, float step, double lambda,
                   BandCoder& models, const TaskContext& context) {
  const Basis full = grow_basis(settings, job.format, [](const Basis::Band&) { return true; });
  const int quantizers = integer_of(job.options, "quantizers");
  std::vector<rd::PrunedNode> nodes(full.size());
  std::vector<BandChoice> choices(full.size(), {false, std::vector<int>(planes.size())});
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
  BandChoices by_path;
  for (int band = 0; band < full.size(); ++band) {
    by_path[full.bands()[band].path] = {nodes[band].split, std::move(choices[band].quantizers)};
  }
  return by_path;
}

/// The tree, as one decision for each band that could be split. A reader's `choices` are empty.
template <class Io>
Basis code_basis(Io& io, const Settings& settings, const StreamFormat& format, const BandChoices& choices) {
  AdaptiveBit split[kMaxLevels];
  return grow_basis(settings, format, [&](const Basis::Band& band) {
    return io.bit(Io::kWrites && choices.at(band.path).split, split[band.packed.level]);
  });
}

/// Each leaf's quantiser and indices. A writer without `choices` uses the base step throughout. It returns the steps,
/// channel by channel.
template <class Io>
std::vector<float> code_leaves(Io& io, const Basis& basis, const BandChoices& choices, float step,
                               CoefficientBuffer& buffer, BandCoder& models, const TaskContext& context) {
  ChoiceModel<3> choice_model;
  std::vector<float> steps;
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
      steps.push_back(quantizer.step());
    }
  }
  return steps;
}

/// A piece, decoded as far as its coefficients.
struct PacketStream {
  container::ByteReader header;
  Settings settings;
  float base_step;
  SymbolReader reader;
  Basis basis;
  CoefficientBuffer buffer;
  std::vector<float> steps;

  PacketStream(const StreamFormat& format, ByteView piece, const TaskContext& context)
      : header(piece),
        settings(Settings::read(header)),
        base_step(StoredStep(header).value()),
        reader(header.rest()),
        basis(code_basis(reader, settings, format, {})),
        buffer(CoefficientLayout(format)) {
    BandCoder models;
    steps = code_leaves(reader, basis, {}, base_step, buffer, models, context);
  }
};

Planes rebuild(const StreamFormat& format, ByteView piece, const TaskContext& context) {
  const PacketStream stream(format, piece, context);
  return stream.basis.synthesize(stream.buffer, context);
}

container::EncodedStream encode(const EncodeJob& job, const TaskContext& context) {
  const double finest = finest_step(job.format);
  const double given_step = fixed_value(job, "step", finest);
  const double given_lambda = fixed_value(job, "lagrangian", kLambda * finest * finest);
  const bool is_fixed = given_step > 0 || given_lambda > 0;
  check_target(job, is_fixed, "step or lagrangian");

  const Settings settings = Settings::of(job);
  const Planes planes = read_planes(job);
  Basis basis(settings.wavelet, settings.levels, job.format.rows, job.format.cols);
  CoefficientBuffer buffer = basis.analyze(planes, context);
  const RateEstimate expected = estimate_rate(job, buffer);
  double first_step = 1.3 * expected.threshold;
  if (is_fixed) first_step = given_step > 0 ? given_step : std::sqrt(given_lambda / kLambda);

  BandChoices choices;
  BandCoder models;
  BitCounter trainer(true);
  code_leaves(trainer, basis, choices, first_step, buffer, models, context);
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

  const auto choose_at = [&](float step, const TaskContext& part) {
    const double lambda = given_lambda > 0 ? given_lambda : kLambda * step * step;
    choices = choose(job, settings, planes, step, lambda, models, part);
    basis = grow_basis(settings, job.format, [&](const Basis::Band& band) { return choices.at(band.path).split; });
    buffer = basis.analyze(planes, context);
  };
  if (is_fixed) {
    choose_at(first_step, context);
    return {{encode_at(first_step)}, 0};
  }

  rd::Search search = step_search(job, finest, 4 * expected.norm + 1);
  search.guess = first_step;
  // The choices are made for the step that the plain basis would need, and held while the step is searched. If it ends
  // far from there, they are made once more.
  container::EncodedStream stream;
  for (const TaskContext& round : {context.part(0, 0.6), context.part(0.6, 1)}) {
    choose_at(search.guess, round.part(0, 0.7));
    stream = encode_to_target(job, round.part(0.7, 1), search, encode_at,
                              [&](ByteView piece) { return rebuild(job.format, piece, context); });
    if (std::abs(latest_step / std::exchange(search.guess, latest_step) - 1) < 0.2) break;
  }
  return stream;
}

void decode(const container::DecodeJob& job, const TaskContext& context) {
  decode_piece(job, 96, [&](ByteView piece) { return rebuild(job.format, piece, context); });
}

}  // namespace

void describe(const container::StreamFormat& format, ByteView piece, MethodChoices& choices) {
  const PacketStream stream(format, piece, {});
  stream.settings.describe(choices);
  choices.parameters["step"] = double{stream.base_step};
  choices.bands = stream.basis.described_leaves();
  for (std::size_t i = 0; i < stream.steps.size(); ++i) {
    choices.bands[i % choices.bands.size()].steps.push_back(stream.steps[i]);
  }
}

container::Coder method(int id) {
  const MethodInfo info{
      "packet-rd",
      "A packet basis and quantisers chosen by rate and distortion (Ramchandran and Vetterli 1993).",
      {wavelet_option(), levels_option(),
       integer_option("quantizers", "how many steps each band chooses among", 3, 1, kMaxQuantizers),
       fixed_option("step", "the base step"), fixed_option("lagrangian", "the squared error that a bit is worth")}};
  return wavelet_method(id, info, encode, decode);
}

}  // namespace ondelet::methods::packet_rd
