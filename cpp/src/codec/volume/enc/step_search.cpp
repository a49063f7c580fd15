#include "codec/volume/enc/step_search.hpp"

#include <algorithm>
#include <memory>

#include "base/portable_math.hpp"
#include "base/share_threads.hpp"
#include "codec/volume/enc/error_model.hpp"
#include "codec/volume/enc/run_encoder.hpp"
#include "container/index.hpp"
#include "rd/search.hpp"

namespace ondelet::codec::volume {
namespace {

using container::EncodedStream;
using container::EncodeJob;
using container::Pieces;
using Steps = RunEncoder::Steps;

/// The planes of no more samples than these are held at once, unless they are one run.
constexpr Index kMaxHeldSamples = Index{1} << 24;
/// Sums of squares are rounded, and the target is to be met however they are added up.
constexpr double kErrorLimit = 1 - 1e-9;
constexpr double kLoadShare = 0.1;

Index samples_in(const EncodeJob& job) {
  return job.format.images * job.format.rows * job.format.cols * job.format.channels;
}

template <class Work>
void for_each_run(const std::vector<EncodeJob>& jobs, const TaskContext& context, const Work& work) {
  const auto count = static_cast<Index>(jobs.size());
  const Index at_once = std::max<Index>(1, kMaxHeldSamples / samples_in(jobs[0]));
  const Index wave = at_once >= context.threads() ? count : at_once;
  const auto share = [count](Index runs) { return static_cast<double>(runs) / static_cast<double>(count); };
  for (Index first = 0; first < count; first += wave) {
    const Index size = std::min(wave, count - first);
    share_threads(size, context.part(share(first), share(first + size)),
                  [&](Index i, const TaskContext& inner) { work(first + i, inner); });
  }
}

/// How hard a search tries.
struct Patience {
  /// The share of the squared error that may go unused.
  double tolerance;
  int trials;
};
Patience patience_of(Effort effort) {
  return effort == Effort::fast || effort == Effort::fastest ? Patience{0.1, 3} : Patience{0.02, 6};
}

/// Gives each trial most of the progress that is left, since few searches need more than two.
class TrialProgress {
 public:
  explicit TrialProgress(TaskContext context) : context_(std::move(context)) {}
  TaskContext next() {
    const double begin = std::exchange(done_, done_ + (1 - done_) * 0.6);
    return context_.part(begin, done_);
  }

 private:
  TaskContext context_;
  double done_ = kLoadShare;
};

/// A search for the coarsest coding whose error is at most 1. `rd::search` sees the error as a size, which falls as its
/// parameter, the fineness, grows.
rd::Search error_search(Effort effort, double least, double most, double guess) {
  const Patience patience = patience_of(effort);
  return {rd::Bound::size_at_most, kErrorLimit, patience.tolerance, least, most, guess, 2, patience.trials};
}

/// Moves a search's start to where a model meets its goal, and takes the slope there.
void start_from_model(rd::Search& search, const std::function<double(double)>& model) {
  constexpr double kQuarterOctave = 1.189207115;
  rd::Search exact = search;
  exact.goal -= 0.45 * search.tolerance;
  exact.tolerance = 0.1 * search.tolerance;
  exact.trials = 12;
  search.guess = rd::search(exact, model).parameter;
  const double fall = (model(search.guess / kQuarterOctave) + 1e-30) / (model(search.guess * kQuarterOctave) + 1e-30);
  search.fall_per_octave = std::clamp(2 * portable_log2(std::clamp(fall, 1.0, 16.0)), 0.1, 8.0);
}

/// All runs of an array, coded at one step. It is counted in a unit of the samples, so that any size suits a double.
class Runs {
 public:
  Runs(const std::vector<EncodeJob>& jobs, const TaskContext& context) : jobs_(jobs), runs_(jobs.size()) {
    for_each_run(jobs, context.silent(),
                 [&](Index i, const TaskContext& inner) { runs_[i] = std::make_unique<RunEncoder>(jobs[i], inner); });
    for (const EncodeJob& job : jobs) samples_ += samples_in(job);
  }

  Index count() const { return static_cast<Index>(runs_.size()); }
  const RunEncoder& operator[](Index i) const { return *runs_[i]; }
  /// A run's part of all the samples.
  double share(Index i) const { return static_cast<double>(samples_in(jobs_[i])) / static_cast<double>(samples_); }
  double widest_range() const {
    double widest = std::numeric_limits<double>::denorm_min();
    for (const auto& run : runs_) {
      widest = std::max(widest, difference(run->job().format.type, run->header().least, run->header().most));
    }
    return widest;
  }

  /// `typical_step(i)` is asked once run i has its sample.
  template <class TypicalStep>
  void load(double unit, const TypicalStep& typical_step, const TaskContext& context) {
    unit_ = unit;
    for_each_run(jobs_, context, [&](Index i, const TaskContext& inner) {
      runs_[i]->load(inner);
      runs_[i]->choose_transforms(typical_step(i));
      release(i);
    });
  }

  Steps steps(Index i, double step) const { return Steps(jobs_[i].format.images, step * unit_in(i)); }
  /// Beyond these, no run's step changes.
  std::pair<double, double> step_limits() const {
    std::pair<double, double> limits(0x1p100, 0x1p-100);
    for (Index i = 0; i < count(); ++i) {
      if (count() > 1 && runs_[i]->header().least == runs_[i]->header().most) continue;
      limits = {std::min(limits.first, RunEncoder::kFinestStep / unit_in(i)),
                std::max(limits.second, RunEncoder::kCoarsestStep / unit_in(i))};
    }
    return {std::min(limits.first, limits.second), limits.second};
  }

  /// Calls `inspect(i, pieces, context)` for each run as it is coded.
  template <class Inspect>
  std::vector<EncodedStream> encode(double step, double coding_share, const Inspect& inspect,
                                    const TaskContext& context) {
    std::vector<EncodedStream> streams(count());
    for_each_run(jobs_, context, [&](Index i, const TaskContext& inner) {
      streams[i].pieces = runs_[i]->encode(steps(i, step), inner.part(0, coding_share));
      release(i);
      inspect(i, streams[i].pieces, inner.part(coding_share, 1));
    });
    return streams;
  }

 private:
  double unit_in(Index i) const { return std::clamp(runs_[i]->scaling().in_plane(unit_), 0x1p-60, 0x1p60); }
  void release(Index i) {
    if (samples_ > kMaxHeldSamples) runs_[i]->unload();
  }

  const std::vector<EncodeJob>& jobs_;
  std::vector<std::unique_ptr<RunEncoder>> runs_;
  Index samples_ = 0;
  double unit_ = 1;
};

/// Where errors are about `unit`, the coefficients that matter are those above this many.
constexpr double kTypicalStep = 2;

rd::Search size_search(double bytes, double least, double most) {
  constexpr double kSizeTolerance = 0.0095;
  return {rd::Bound::size_at_most, bytes, kSizeTolerance * bytes, least, most, std::sqrt(least * most), 1};
}

double foreseen_bytes(const RunEncoder& run, double step) {
  step = std::clamp(step, RunEncoder::kFinestStep, RunEncoder::kCoarsestStep);
  double bits = 0;
  for (Index j = 0; j < run.job().format.images; ++j) bits += run.sample().bits(j, step);
  return bits / 8;
}

double poorest_of(const std::vector<SquaredError>& errors) {
  double poorest = 0;
  for (const SquaredError& error : errors) poorest = std::max(poorest, error.mean());
  return poorest;
}

bool is_in_proportion(const Steps& some, const Steps& others) {
  constexpr double kTolerance = 0.01;
  const double ratio = some[0] / others[0];
  return std::equal(some.begin(), some.end(), others.begin(),
                    [&](double one, double other) { return std::abs(one / other / ratio - 1) < kTolerance; });
}

Index stored_bytes(const EncodeJob& job, const Pieces& pieces) { return job.stored_size(container::sizes_of(pieces)); }

// The model shares the error out among the images: once or twice, it is given what each really got and is asked again.
// A plain search on the steps' common scale does the rest.
EncodedStream run_to_psnr(const EncodeJob& job, const TaskContext& context) {
  const Patience patience = patience_of(job.effort);
  const double unit = rmse_for(job.goal, job.peak);
  RunEncoder run(job, context);
  run.load(context.part(0, kLoadShare));
  run.choose_transforms(kTypicalStep * run.scaling().in_plane(unit));
  ErrorModel model(run, unit);
  TrialProgress progress(context);
  EncodedStream best;
  bool is_met = false;
  const auto attempt = [&](const Steps& steps) {
    const TaskContext part = progress.next();
    Pieces pieces = run.encode(steps, part.part(0, 0.6));
    const std::vector<SquaredError> errors = run.errors_of(pieces, unit, part.part(0.6, 1));
    model.learn(steps, errors);
    const double poorest = poorest_of(errors);
    if (!is_met || (poorest <= kErrorLimit && stored_bytes(job, pieces) < stored_bytes(job, best.pieces))) {
      is_met = poorest <= kErrorLimit;
      best.pieces = std::move(pieces);
    }
    return poorest;
  };

  const double aim = 1 - patience.tolerance / 2;
  Steps steps = model.steps_for(aim);
  double poorest = attempt(steps);
  const auto is_close = [&] { return poorest <= kErrorLimit && poorest >= kErrorLimit - patience.tolerance; };
  for (int round = 0; round < patience.trials / 3; ++round) {
    const Steps next = model.steps_for(aim);
    if (is_in_proportion(next, steps)) break;
    if (is_close() && model.bits(next) >= (1 - patience.tolerance / 4) * model.bits(steps)) break;
    steps = next;
    poorest = attempt(steps);
  }
  const auto scaled = [&](double fineness) {
    Steps finer = steps;
    for (double& step : finer) step /= fineness;
    return fineness == 1 ? poorest : attempt(finer);
  };
  const auto [finest, coarsest] = std::minmax_element(steps.begin(), steps.end());
  rd::Search search =
      error_search(job.effort, *finest / RunEncoder::kCoarsestStep, *coarsest / RunEncoder::kFinestStep, 1);
  search.fall_per_octave = 1.4;
  rd::search(search, scaled);
  best.psnr = is_met ? job.goal : -1;
  return best;
}

// A coarser step saves coefficients and costs corrections, and their sum has one minimum. The search walks downhill in
// even ratios, and ends at the vertex of the parabola through the best trial and its neighbours.
EncodedStream run_to_bound(const EncodeJob& job, const TaskContext& context) {
  constexpr double kOctavesApart = 0.4;
  constexpr int kMaxMoves = 8;
  RunEncoder run(job, context);
  run.load(context.part(0, kLoadShare));
  const double bound = std::clamp(run.scaling().in_plane(job.format.max_error), 0x1p-60, 0x1p60);
  run.choose_transforms(bound);
  // Most arrays do best near this step, at which a few samples in a hundred miss the bound.
  const double first_step = 0.6 * bound / std::sqrt(sheet_model_for(job.effort).noise);
  TrialProgress progress(context);
  EncodedStream best;
  const auto size_at = [&](double moves) {
    const TaskContext part = progress.next();
    Pieces pieces =
        run.encode(Steps(job.format.images, first_step * portable_exp2(moves * kOctavesApart)), part.part(0, 0.5));
    for (Bytes& piece : run.corrections_for(pieces, part.part(0.5, 1))) pieces.push_back(std::move(piece));
    const Index size = stored_bytes(job, pieces);
    if (best.pieces.empty() || size < stored_bytes(job, best.pieces)) best.pieces = std::move(pieces);
    return static_cast<double>(size);
  };

  double here = size_at(0);
  double behind = size_at(1);
  const int direction = behind < here ? 1 : -1;
  int place = std::max(direction, 0);
  if (direction > 0) std::swap(here, behind);
  double ahead = size_at(place + direction);
  while (ahead < here && std::abs(place) < kMaxMoves) {
    behind = std::exchange(here, ahead);
    place += direction;
    ahead = size_at(place + direction);
  }
  const double curve = ahead + behind - 2 * here;
  const double shift = ahead >= here && curve > 0 ? (behind - ahead) / (2 * curve) : 0;
  if (curve * shift * shift / 2 > patience_of(job.effort).tolerance / 10 * here) size_at(place + direction * shift);
  return best;
}

std::vector<EncodedStream> encode_each(const std::vector<EncodeJob>& jobs, const TaskContext& context,
                                       EncodedStream (*encode)(const EncodeJob&, const TaskContext&)) {
  std::vector<EncodedStream> streams(jobs.size());
  for_each_run(jobs, context, [&](Index i, const TaskContext& inner) { streams[i] = encode(jobs[i], inner); });
  return streams;
}

}  // namespace

std::vector<EncodedStream> encode_to_rmse(const std::vector<EncodeJob>& jobs, const TaskContext& context) {
  const double unit = jobs[0].goal;
  Runs runs(jobs, context);
  runs.load(unit, [&](Index i) { return runs.steps(i, kTypicalStep)[0]; }, context.part(0, kLoadShare));
  std::vector<ErrorModel> models;
  models.reserve(runs.count());
  for (Index i = 0; i < runs.count(); ++i) models.emplace_back(runs[i], unit);
  const auto [finest, coarsest] = runs.step_limits();
  rd::Search search = error_search(jobs[0].effort, 1 / coarsest, 1 / finest, 1 / kTypicalStep);
  start_from_model(search, [&](double fineness) {
    SquaredError total;
    for (Index i = 0; i < runs.count(); ++i) {
      const std::vector<double> errors = models[i].errors(runs.steps(i, 1 / fineness));
      for (Index image = 0; image < jobs[i].format.images; ++image) {
        const Index samples = runs[i].counted_samples(image);
        total += {errors[image] * static_cast<double>(samples), samples};
      }
    }
    return total.mean();
  });

  TrialProgress progress(context);
  std::vector<EncodedStream> best;
  std::vector<EncodedStream> trial;
  const auto measure = [&](double fineness) {
    std::vector<std::vector<SquaredError>> errors(runs.count());
    const auto inspect = [&](Index i, const Pieces& pieces, const TaskContext& inner) {
      errors[i] = runs[i].errors_of(pieces, unit, inner);
    };
    trial = runs.encode(1 / fineness, 0.6, inspect, progress.next());
    SquaredError total;
    for (const auto& of_run : errors) {
      for (const SquaredError& error : of_run) total += error;
    }
    return total.mean();
  };
  const rd::Found found = rd::search(search, measure, [&] { best.swap(trial); });
  for (EncodedStream& stream : best) {
    stream.rmse = found.met ? unit * std::sqrt(found.value) : std::numeric_limits<double>::infinity();
  }
  return best;
}

std::vector<EncodedStream> encode_to_size(const std::vector<EncodeJob>& jobs, const TaskContext& context) {
  const double bytes = jobs[0].goal;
  Runs runs(jobs, context);
  const auto typical_step = [&](Index i) {
    const rd::Search alone = size_search(bytes * runs.share(i), RunEncoder::kFinestStep, RunEncoder::kCoarsestStep);
    return rd::search(alone, [&](double step) { return foreseen_bytes(runs[i], step); }).parameter;
  };
  runs.load(runs.widest_range(), typical_step, context.part(0, kLoadShare));
  const auto [finest, coarsest] = runs.step_limits();
  rd::Search search = size_search(bytes, finest, coarsest);
  start_from_model(search, [&](double step) {
    double total = 0;
    for (Index i = 0; i < runs.count(); ++i) total += foreseen_bytes(runs[i], runs.steps(i, step)[0]);
    return total;
  });

  TrialProgress progress(context);
  std::vector<EncodedStream> best;
  std::vector<EncodedStream> trial;
  const auto measure = [&](double step) {
    trial = runs.encode(step, 1, [](Index, const Pieces&, const TaskContext&) {}, progress.next());
    Index total = 0;
    for (Index i = 0; i < runs.count(); ++i) total += stored_bytes(jobs[i], trial[i].pieces);
    return static_cast<double>(total);
  };
  rd::search(search, measure, [&] { best.swap(trial); });
  return best;
}

std::vector<EncodedStream> encode_to_psnr(const std::vector<EncodeJob>& jobs, const TaskContext& context) {
  return encode_each(jobs, context, run_to_psnr);
}

std::vector<EncodedStream> encode_to_bound(const std::vector<EncodeJob>& jobs, const TaskContext& context) {
  return encode_each(jobs, context, run_to_bound);
}

}  // namespace ondelet::codec::volume
