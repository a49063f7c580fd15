#include "codec/mixed/enc/coder.hpp"

#include <cmath>
#include <optional>
#include <utility>

#include "base/portable_math.hpp"
#include "base/psnr.hpp"
#include "codec/mixed/decoder.hpp"
#include "codec/mixed/enc/background.hpp"
#include "codec/mixed/enc/plan.hpp"
#include "codec/mixed/enc/probe.hpp"
#include "container/index.hpp"
#include "rd/search.hpp"

namespace ondelet::codec::mixed {
namespace {

using container::EncodedStream;
using container::EncodeJob;
using container::Pieces;
using container::Target;

/// A plan whose estimated cost reaches this share of that of wavelets alone is given up.
constexpr double kHopelessShare = 0.9;

/// Whether wavelets alone must really be tried. The estimates leave out what small files spend on learning.
bool is_doubtful(const EncodeJob& job, const Plan& plan) {
  return plan.cost_share() >= 0.7 || job.format.rows * job.format.cols < (1 << 16);
}

double size_of_stream(const EncodeJob& job, const Pieces& pieces) {
  return static_cast<double>(job.stored_size(container::sizes_of(pieces)));
}

/// Summed over the samples, as the decoder gives them.
double error_of_stream(const EncodeJob& job, const Pieces& pieces, const TaskContext& context) {
  const ImageView& image = job.images[0];
  Bytes samples(image.rows * image.cols * image.channels);
  const auto decoded = MutableImageView::packed(samples.data(), image.type, image.rows, image.cols, image.channels);
  const container::PiecesInMemory source(pieces);
  decoder().decode({job.format, 0, &source, 0, {0, 0, image.rows, image.cols}, {decoded}, [](Index /*bytes*/) {}},
                   context.silent());
  std::int64_t error = 0;
  for (Index y = 0; y < image.rows; ++y) {
    for (Index channel = 0; channel < image.channels; ++channel) {
      for (Index x = 0; x < image.cols; ++x) {
        const std::int64_t difference = *image.at(y, x, channel) - *decoded.at(y, x, channel);
        error += difference * difference;
      }
    }
  }
  return static_cast<double>(error);
}

EncodedStream encode_at_quality(const EncodeJob& job, const TaskContext& context) {
  const double step = step_at(job.goal);
  const Plan plan(job, step, context.part(0, 0.5));
  if (plan.cost_share() >= kHopelessShare) return encode_plain(job, context.part(0.5, 1));
  Pieces drawing = plan.drawing(step, context.part(0.5, 0.8));
  EncodedStream mixed{stream_of(std::move(drawing), plan.background(step, context.part(0.8, 0.9)))};
  if (!is_doubtful(job, plan)) return mixed;

  EncodedStream plain = encode_plain(job, context.part(0.9, 1));
  const auto cost = [&](const EncodedStream& stream) {
    return error_of_stream(job, stream.pieces, context) + 8 * size_of_stream(job, stream.pieces) * lambda_at(step, 3);
  };
  return cost(plain) < cost(mixed) ? std::move(plain) : std::move(mixed);
}

/// Codes the picture at the steps that a search asks for, and does over only what a change of step calls for.
class StepTrials {
 public:
  StepTrials(const EncodeJob& job, const rd::Search& search, const TaskContext& context) : job_(job), search_(search) {
    plan_.emplace(job, search.guess, context);
  }

  const Plan& plan() const { return *plan_; }

  Pieces encode(double step, const TaskContext& context) {
    constexpr double kPlanOctaves = 0.3;
    constexpr double kDrawingOctaves = 0.06;
    const auto octaves_from = [step](double other) { return std::abs(portable_log2(step / other)); };
    // The smallest stream is named in errors, so it must not depend on the way there.
    if (octaves_from(plan_->step()) > (step == search_.most ? 0 : kPlanOctaves)) {
      plan_.emplace(job_, step, context.part(0, 0.5));
      drawing_.clear();
    }
    Pieces background = plan_->background(step, context.part(0.5, 0.7));
    // A drawing's size moves in jumps, so the last small moves are left to the background if it is large enough.
    if (drawing_.empty() || octaves_from(drawn_step_) > kDrawingOctaves ||
        container::body_size(container::sizes_of(background)) < container::body_size(container::sizes_of(drawing_))) {
      drawing_ = plan_->drawing(step, context.part(0.7, 1));
      drawn_step_ = step;
    }
    return stream_of(drawing_, std::move(background));
  }

 private:
  const EncodeJob& job_;
  const rd::Search& search_;
  std::optional<Plan> plan_;
  Pieces drawing_;
  double drawn_step_ = 1;
};

rd::Search step_search(const EncodeJob& job) {
  const bool sized = job.target == Target::bytes;
  rd::Search search;
  search.bound = sized ? rd::Bound::size_at_most : rd::Bound::psnr_at_least;
  search.goal = job.goal;
  search.tolerance = sized ? 0.0095 * job.goal : 0.1;
  search.least = step_at(100);
  search.most = 8 * step_at(0);
  // A typical screenshot has 44 dB and 0.15 bits a pixel at a step of 24.
  const auto pixels = static_cast<double>(job.format.rows * job.format.cols);
  search.guess = 24 * (sized ? 0.15 * pixels / (8 * job.goal + 1) : portable_exp2((44 - std::min(job.goal, 99.0)) / 5));
  search.guess = std::clamp(search.guess, search.least, search.most);
  search.fall_per_octave = sized ? 0.6 : 5;
  search.trials = job.effort == Effort::fast ? 6 : 10;
  return search;
}

EncodedStream encode_to_target(const EncodeJob& job, const TaskContext& context) {
  const bool sized = job.target == Target::bytes;
  const Index samples = job.format.rows * job.format.cols * job.format.channels;
  const auto meets_target = [&](const EncodedStream& stream) {
    return sized ? size_of_stream(job, stream.pieces) <= job.goal : stream.psnr >= job.goal;
  };
  const rd::Search search = step_search(job);
  StepTrials trials(job, search, context.part(0, 0.2));
  EncodedStream plain;
  if (trials.plan().cost_share() >= kHopelessShare) {
    plain = encode_plain(job, context.part(0.2, 0.3));
    if (meets_target(plain)) return plain;
  }

  EncodedStream mixed;
  EncodedStream trial;
  bool doubtful = false;
  double done = 0.3;
  const auto measure = [&](double step) {
    const double next = done + (0.9 - done) * 0.3;
    trial = {trials.encode(step, context.part(std::exchange(done, next), next))};
    if (!sized) trial.psnr = psnr_floor(error_of_stream(job, trial.pieces, context), samples, 8);
    return sized ? size_of_stream(job, trial.pieces) : trial.psnr;
  };
  const rd::Found found = rd::search(search, measure, [&] {
    mixed = std::move(trial);
    doubtful = is_doubtful(job, trials.plan());
  });
  // Beyond its qualities, the background no longer follows the step.
  if (found.met && !doubtful && found.parameter <= step_at(0)) return mixed;

  if (plain.pieces.empty()) plain = encode_plain(job, context.part(0.9, 1));
  const double plain_size = size_of_stream(job, plain.pieces);
  const double mixed_size = size_of_stream(job, mixed.pieces);
  const bool plain_met = meets_target(plain);
  bool better = plain_met;
  if (plain_met && found.met) {
    better = sized ? error_of_stream(job, plain.pieces, context) < error_of_stream(job, mixed.pieces, context)
                   : plain_size < mixed_size;
  } else if (!plain_met && !found.met) {
    better = sized ? plain_size < mixed_size : plain.psnr > mixed.psnr;
  }
  return better ? std::move(plain) : std::move(mixed);
}

Index run_length(const container::RunChoice& stack, const TaskContext& /*context*/) {
  const container::StreamFormat& format = stack.format;
  const bool is_picture = format.color == Color::grey || format.color == Color::rgb;
  if (!takes_format(format) || !is_picture || format.images * format.rows * format.cols == 0) return 0;
  return may_hold_drawing(stack.image(format.images / 2)) ? 1 : 0;
}

}  // namespace

container::Coder coder() {
  container::Coder method{decoder()};
  method.efforts = {Effort::fast, Effort::normal, Effort::best};
  method.encode = [](const EncodeJob& job, const TaskContext& context) {
    return job.target == Target::quality ? encode_at_quality(job, context) : encode_to_target(job, context);
  };
  method.run_length = run_length;
  return method;
}

}  // namespace ondelet::codec::mixed
