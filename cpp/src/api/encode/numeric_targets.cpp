#include "api/encode/numeric_targets.hpp"

#include <algorithm>
#include <map>

#include "api/encode/error_meter.hpp"
#include "api/encode/lossless_estimate.hpp"
#include "api/encode/probe.hpp"
#include "base/portable_math.hpp"
#include "rd/search.hpp"

namespace ondelet::api {
namespace {

using container::Target;
using MaybeCandidate = std::optional<EncodeCandidate>;

// An exact coder's file is seldom less than these shares of the estimate, and of the fastest effort's file.
constexpr double kLeastOfEstimate = 0.55;
constexpr double kLeastOfFastest = 0.58;
constexpr double kLeastOfFastestIfFast = 0.7;

bool suits_picture_coders(const Request& request) {
  return size_of(request.header.type) <= 2 && !is_float(request.header.type) && !request.header.nodata;
}

double top_of_depth(const Request& request) { return std::ldexp(1.0, request.header.bit_depth) - 1; }

void keep_smaller(MaybeCandidate& best, MaybeCandidate other) {
  if (other && other->meets_target() && (!best || other->size() < best->size())) best = std::move(other);
}

bool asks_for_runs(const Request& request) {
  return request.max_run.value_or(1) > 1 && request.stack.axes().images > 1;
}

/// The eye's tuning gives up about this much of the squared error, and is worth it.
double allowance_for(Tune tune) { return tune == Tune::visual ? 2 : 1; }

// The networks tell magnitudes apart only so far. So the slower efforts also try the fastest effort's tables, which do
// better at high rates and on very smooth fields.
class NumericSearch {
 public:
  NumericSearch(const Request& request, const Execution& execution, const TaskContext& context)
      : request_(request),
        context_(context),
        meter_(request, execution, context),
        estimate_(request.stack),
        is_quick_(request.effort == Effort::fast || request.effort == Effort::fastest),
        is_picture_(suits_picture_coders(request) &&
                    (request.header.color == Color::rgb || request.header.color == Color::rgba)),
        has_runs_(!is_picture_ || (request.stack.axes().images > 1 && request.max_run != 1)) {}

  EncodeCandidate smallest_within_error() {
    Aim aim(request_, request_.target);
    if (aim.target == Target::psnr) {
      aim.peak = request_.peak                    ? *request_.peak
                 : is_float(request_.header.type) ? meter_.range()
                                                  : top_of_depth(request_);
    }
    const double rmse = aim.target == Target::psnr ? rmse_for(aim.goal, aim.peak) : aim.goal;
    // Integers that are so seldom off cost less as they are.
    constexpr double kLeastWholeError = 0.2;
    if (rmse == 0 || (!is_float(request_.header.type) && rmse < kLeastWholeError))
      return on_grid(0, request_.effort, context_);

    MaybeCandidate best;
    aim.in_runs = true;
    if (has_runs_) keep_smaller(best, EncodeCandidate(request_, aim, context_.part(0, is_picture_ ? 0.4 : 0.8)));
    if (has_runs_ && !is_quick_) {
      aim.effort = Effort::fastest;
      keep_smaller(best, EncodeCandidate(request_, aim, context_.silent()));
    }
    if (is_picture_) {
      constexpr double kDecibelsInOctave = 6.020599913279624;
      Aim plain(request_, Target::psnr);
      plain.goal = kDecibelsInOctave * (portable_log2(top_of_depth(request_)) - portable_log2(rmse)) + 1e-8;
      keep_smaller(best, EncodeCandidate(request_, plain, context_.part(has_runs_ ? 0.4 : 0, 0.8)));
    }
    const double bound = meter_.bound_for(is_float(request_.header.type) ? rmse * (1 - tolerance() / 4) : rmse);
    if (bound > 0 && (!best || may_be_under(best->size(), bound))) keep_smaller(best, grid_within(rmse, bound, best));
    if (!best || may_be_under(best->size(), 0)) {
      EncodeCandidate lossless = on_grid(0, request_.effort, context_.silent());
      if (!best || lossless.size() <= best->size()) return lossless;
    }
    return std::move(*best);
  }

  EncodeCandidate closest_within_size() {
    const auto bytes = static_cast<Index>(request_.goal);
    MaybeCandidate lossless;
    if (may_be_under(bytes, 0)) lossless = on_grid(0, request_.effort, context_.part(0, 0.2));
    if (lossless && lossless->meets_target()) return std::move(*lossless);

    Aim aim(request_, Target::bytes);
    aim.in_runs = true;
    EncodeCandidate best(request_, aim, context_.part(0.2, 0.8));
    if (!best.meets_target()) {
      if (!lossless) lossless = on_grid(0, request_.effort, context_.silent());
      return lossless->size() <= best.size() ? std::move(*lossless) : std::move(best);
    }
    const double unit = std::max(meter_.range() * 0x1p-20, std::numeric_limits<double>::denorm_min());
    double error = meter_.mean_squared_error(best, unit);
    const auto keep_closer = [&](MaybeCandidate other, double allowance) {
      if (!other || !other->meets_target()) return;
      const double its_error = meter_.mean_squared_error(*other, unit);
      if (!(its_error < allowance * error)) return;
      best = std::move(*other);
      error = its_error;
    };
    if (!is_quick_) {
      aim.effort = Effort::fastest;
      keep_closer(EncodeCandidate(request_, aim, context_.silent()), 1);
    }
    if (is_picture_) {
      keep_closer(EncodeCandidate(request_, Target::bytes, context_.part(0.8, 1)), allowance_for(request_.tune));
      return best;
    }
    const double bound = meter_.bound_for(unit * std::sqrt(error));
    if (bound > 0 && may_be_under(bytes, bound)) keep_closer(grid_of_size(bound), 1);
    return best;
  }

 private:
  /// Integers have whole bounds, and 0 is lossless.
  double usable(double bound) const { return is_float(request_.header.type) ? bound : std::floor(bound); }

  EncodeCandidate on_grid(double bound, Effort effort, const TaskContext& context) const {
    Aim aim(request_, bound > 0 ? Target::max_error : Target::lossless);
    aim.max_error = bound;
    aim.effort = effort;
    return {request_, aim.joined(), context};
  }

  /// A quick effort has no time for any but the fastest grid, since each is coded, decoded and perhaps dropped.
  Effort effort_for(double bound) const { return is_quick_ && bound > 0 ? Effort::fastest : request_.effort; }

  /// The last one is kept.
  const EncodeCandidate& fastest_grid(double bound) {
    if (!fastest_ || fastest_->max_error() != bound) fastest_ = on_grid(bound, Effort::fastest, context_.silent());
    return *fastest_;
  }

  /// Whether an exact coder's file is worth making. The fastest one tells, unless the array repeats itself.
  bool may_be_under(Index bytes, double bound) {
    constexpr double kFixedBytes = 64;
    const double step = bound > 0 ? 2 * bound + (is_float(request_.header.type) ? 0 : 1) : 0;
    const double size = static_cast<double>(bytes) + kFixedBytes;
    const double estimate = estimate_.bytes(step);
    const bool is_fastest = effort_for(bound) == Effort::fastest;
    const bool is_drawn = suits_picture_coders(request_) && looks_drawn(request_.stack, 1);
    if (!is_drawn && kLeastOfEstimate * estimate > size) return false;
    if (!is_fastest && (is_drawn || 2 * estimate < size)) return true;
    const double share = is_fastest ? 1 : is_quick_ ? kLeastOfFastestIfFast : kLeastOfFastest;
    return share * static_cast<double>(fastest_grid(bound).size()) < size;
  }

  /// All efforts round alike, so the fastest finds the bound for a slow one. The file that is kept is still measured.
  MaybeCandidate grid_within(double rmse, double guess, const MaybeCandidate& rival) {
    constexpr double kLimit = 1 - 1e-9;
    MaybeCandidate grid;
    std::map<double, double> errors = {{0, 0}};
    const auto error_at = [&](double fineness) {
      const double bound = usable(guess / fineness);
      if (errors.count(bound) == 0) {
        errors[bound] = meter_.mean_squared_error(fastest_grid(bound), rmse);
        if (errors[bound] <= kLimit && (!grid || bound > grid->max_error())) grid = fastest_grid(bound);
      }
      return errors[bound];
    };
    rd::search({rd::Bound::size_at_most, kLimit, tolerance(), 0x1p-10, 0x1p10, 1, 2, is_quick_ ? 2 : 6}, error_at);
    if (!grid || is_quick_) return grid;
    grid = on_grid(grid->max_error(), request_.effort, context_.part(0.8, 1));
    if (rival && rival->size() <= grid->size()) return std::nullopt;
    return meter_.mean_squared_error(*grid, rmse) <= kLimit ? std::move(grid) : std::nullopt;
  }

  /// The share of the squared error that may go unused.
  double tolerance() const { return is_quick_ ? 0.1 : 0.02; }

  /// Nothing unless a grid fits whose bound is about `widest`, or finer.
  MaybeCandidate grid_of_size(double widest) const {
    MaybeCandidate best;
    MaybeCandidate trial;
    double tried = -1;
    const auto size_at = [&](double ratio) {
      const double bound = usable(widest * ratio);
      if (bound != std::exchange(tried, bound)) trial = on_grid(bound, effort_for(bound), context_.silent());
      return static_cast<double>(trial->size());
    };
    // Each doubling of the bound saves at most a bit a sample.
    const double fall = std::min(1.0, static_cast<double>(request_.stack.axes().samples()) / 8 / request_.goal / kLn2);
    const rd::Search search{rd::Bound::size_at_most, request_.goal, 0.0095 * request_.goal, 0x1p-60, 1, 1, fall, 10};
    return rd::search(search, size_at, [&] { best = trial; }).met ? best : std::nullopt;
  }

  const Request& request_;
  TaskContext context_;
  ErrorMeter meter_;
  LosslessEstimate estimate_;
  bool is_quick_;
  /// The coders of single pictures predict one colour from another, which may outweigh what a run gives.
  bool is_picture_;
  bool has_runs_;
  MaybeCandidate fastest_;
};

}  // namespace

bool is_numeric(const Request& request) {
  return request.target != Target::quality &&
         (request.target == Target::rmse || request.peak || asks_for_runs(request) || !suits_picture_coders(request));
}

bool takes_runs_for_quality(const Request& request) {
  return request.target == Target::quality && asks_for_runs(request);
}

EncodeCandidate smaller_in_runs(const Request& request, EncodeCandidate independent, const Execution& execution,
                                const TaskContext& context) {
  const double error = ErrorMeter(request, execution, context).mean_squared_error(independent, 1);
  if (error == 0) return independent;
  Aim aim(request, Target::rmse);
  aim.goal = std::sqrt(error / allowance_for(request.tune));
  aim.in_runs = true;
  MaybeCandidate best = std::move(independent);
  keep_smaller(best, EncodeCandidate(request, aim, context));
  return std::move(*best);
}

EncodeCandidate best_numeric_candidate(const Request& request, const Execution& execution, const TaskContext& context) {
  NumericSearch search(request, execution, context);
  return request.target == Target::bytes ? search.closest_within_size() : search.smallest_within_error();
}

}  // namespace ondelet::api
