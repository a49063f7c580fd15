#include "rd/search.hpp"

#include <algorithm>
#include <cmath>
#include <limits>

#include "base/assert.hpp"
#include "base/portable_math.hpp"

namespace ondelet::rd {
namespace {

constexpr double kUnknown = std::numeric_limits<double>::quiet_NaN();

/// A trial. `x` is log2 of the parameter, signed so that the goal is met at low x; `excess` grows with it.
struct Point {
  double x = kUnknown;
  double excess = kUnknown;

  bool made() const { return !std::isnan(x); }
};

/// Where the line through two trials reaches the goal, or `kUnknown` if it does not rise.
double secant(const Point& a, const Point& b) {
  const double slope = (b.excess - a.excess) / (b.x - a.x);
  if (!std::isfinite(slope) || slope <= 0) return kUnknown;
  return b.x - b.excess / slope;
}

/// The root of `excess`, which rises with x but in steps. Until there is a trial on each side of it, moves follow the
/// secant, and grow at most fourfold. After that every trial lies strictly between the two, so the bracket shrinks.
class Bracket {
 public:
  explicit Bracket(double slope) : slope_(slope) {}

  void add(const Point& point, bool met) {
    repeats_ = last_.made() && met == last_met_ ? repeats_ + 1 : 0;
    (met ? inside_ : outside_) = point;
    before_ = last_;
    last_ = point;
    last_met_ = met;
  }

  bool closed() const { return outside_.x - inside_.x < 1e-7; }

  double next() const { return inside_.made() && outside_.made() ? between() : beyond(); }

 private:
  double between() const {
    const double low = inside_.x;
    const double width = outside_.x - low;
    ONDELET_ASSERT(width > 0);
    double x = secant(before_, last_);
    if (std::isnan(x) || x <= low || x >= low + width) x = secant(inside_, outside_);
    // Secants creep along the treads of a staircase; halving does not.
    if (std::isnan(x) || repeats_ >= 2) return low + width / 2;
    return std::clamp(x, low + width / 100, low + width * 99 / 100);
  }

  double beyond() const {
    double move = std::min(std::abs(last_.excess) / slope_, 4.0);
    if (before_.made()) {
      const double previous = std::abs(last_.x - before_.x);
      const double x = secant(before_, last_);
      move =
          std::isnan(x) ? std::max(2 * previous, move) : std::min(std::abs(x - last_.x), std::max(4 * previous, move));
      if (repeats_ >= 3) move = std::max(move, 2 * previous);
    }
    move = std::max(move, 1e-5);
    return last_.x + (last_met_ ? move : -move);
  }

  double slope_;
  Point inside_, outside_, before_, last_;
  bool last_met_ = false;
  int repeats_ = 0;
};

}  // namespace

Found search(const Search& wanted, const std::function<double(double)>& measure, const std::function<void()>& keep) {
  const bool size = wanted.bound == Bound::size_at_most;
  const double sign = size ? -1 : 1;
  const auto level = [&](double value) { return size ? portable_log2(std::clamp(value, 1e-9, 1e30)) : -value; };
  // Aiming at the middle of what is accepted lets a near miss on either side end the search.
  const double aim = level(wanted.goal + sign * std::min(wanted.tolerance, std::abs(wanted.goal)) / 2);
  const double safest = size ? wanted.most : wanted.least;
  const double boldest = size ? wanted.least : wanted.most;

  Bracket bracket(wanted.fall_per_octave);
  Found found;
  double parameter = std::clamp(wanted.guess, wanted.least, wanted.most);
  for (int trial = 1;; ++trial) {
    const double value = measure(parameter);
    const double margin = sign * (value - wanted.goal);
    const bool met = margin >= 0;
    if (met || !found.met) {
      found = {parameter, value, met};
      if (keep) keep();
    }
    bracket.add({sign * portable_log2(parameter), level(value) - aim}, met);
    if (parameter == (met ? boldest : safest) || (met && margin <= wanted.tolerance)) return found;
    if (found.met && (trial >= wanted.trials || bracket.closed())) return found;
    parameter = std::clamp(portable_exp2(std::clamp(sign * bracket.next(), -999.0, 999.0)), wanted.least, wanted.most);
  }
}

}  // namespace ondelet::rd
