// Section 6.2: only extrema are stored, and a spline joins them. A component of one row is a signal.

#include <algorithm>
#include <cmath>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "emd/extrema.hpp"
#include "methods/emd/coefficients.hpp"
#include "spline/curve.hpp"

namespace ondelet::methods {
namespace {

using spline::Knot;

/// The format's limit on a thin-plate spline, whose cost grows faster than its knots.
constexpr std::size_t kMaxThinPlateKnots = 1 << 15;
/// Left to itself, the encoder tries one only while it is quick.
constexpr std::size_t kMaxChosenKnots = 400;
/// In steps: the least extremum that is worth its position and its value.
constexpr double kSteeredZone = 1.1;

/// The triangles, when every pixel is a knot.
constexpr Index kSplineWorkingBytes = 352;

/// Draws splines through knots whose values are indices of a quantiser.
class SplineRenderer {
 public:
  SplineRenderer(Index rows, Index cols) : rows_(rows), cols_(cols) {}

  /// A `smooth` spline is the thin-plate or the natural cubic; the other kind is by triangles or Hermite's.
  void draw(const std::vector<Knot>& knots, bool smooth, double step, Plane<float>& rebuilt,
            const TaskContext& context) {
    Plane<double> surface = rows_ == 1 ? spline::Curve::canvas(cols_) : Plane<double>(rows_, cols_, 0);
    if (rows_ == 1) {
      spline::Curve curve;
      for (const Knot& knot : knots) curve.add(knot.x, knot.value);
      if (cols_ == 1) curve.add(1, knots[0].value);
      curve.draw(smooth ? spline::CurveKind::cubic : spline::CurveKind::hermite, cols_, surface);
    } else {
      auto& interpolator = interpolators_[smooth ? 0 : 1];
      if (!interpolator) interpolator = smooth ? spline::thin_plate(rows_, cols_) : spline::triangle_cubic();
      interpolator->draw(knots, surface, context);
    }
    for (Index y = 0; y < rows_; ++y) {
      for (Index x = 0; x < cols_; ++x) rebuilt(y, x) = static_cast<float>(step * surface(y, x));
    }
  }

 private:
  Index rows_;
  Index cols_;
  std::unique_ptr<spline::Interpolator> interpolators_[2];
};

Knot knot_at(Index y, Index x) { return {static_cast<std::int32_t>(y), static_cast<std::int32_t>(x), 0}; }

std::vector<Knot> united(const std::vector<Knot>& a, const std::vector<Knot>& b) {
  std::vector<Knot> knots = modes::merged(a, b);
  const auto same = [](const Knot& p, const Knot& q) { return p.y == q.y && p.x == q.x; };
  knots.erase(std::unique(knots.begin(), knots.end(), same), knots.end());
  return knots;
}

std::vector<Knot> corners(Index rows, Index cols) {
  return united({knot_at(0, 0), knot_at(0, cols - 1)}, {knot_at(rows - 1, 0), knot_at(rows - 1, cols - 1)});
}

/// Stores or reads the runs between the knots, in raster order, and their values.
void code_knots(Symbols& symbols, Index rows, Index cols, bool smooth, std::vector<Knot>& knots) {
  const std::size_t count = symbols.code(Symbol::run, 0, static_cast<std::int32_t>(knots.size()));
  check_bitstream(static_cast<Index>(count) <= rows * cols, "there are more extrema than pixels");
  if (smooth && rows > 1 && count > kMaxThinPlateKnots) {
    throw LimitError(
        text("the file asks for a thin-plate spline through ", count, " points; the limit is ", kMaxThinPlateKnots));
  }
  knots.resize(count);
  const int sparsity = std::min(bit_width(rows * cols / std::max<Index>(static_cast<Index>(count), 1)), 12);
  Index position = -1;
  std::int32_t run = 0;
  std::int32_t value = 0;
  for (Knot& knot : knots) {
    const auto gap = static_cast<std::int32_t>(symbols.reads() ? 0 : knot.y * cols + knot.x - position - 1);
    run = symbols.code(Symbol::run, 1 + 3 * sparsity + std::min(bit_width(run), 4) / 2, gap);
    position += run + Index{1};
    check_bitstream(position < rows * cols, "an extremum lies outside the image");
    value = symbols.code(Symbol::amplitude, activity_class(std::abs(value)), static_cast<std::int32_t>(knot.value));
    knot = knot_at(position / cols, position % cols);
    knot.value = value;
  }
}

MethodOptions decode_extrema(Symbols& symbols, Plane<float>& rebuilt, const TaskContext& context) {
  const Index rows = rebuilt.rows();
  const Index cols = rebuilt.cols();
  const double step = symbols.step(0);
  const bool smooth = symbols.field(0, 1) != 0;
  std::vector<Knot> knots;
  code_knots(symbols, rows, cols, smooth, knots);
  check_bitstream(united(knots, corners(rows, cols)).size() == knots.size(), "the corners of a spline are missing");
  try {
    SplineRenderer(rows, cols).draw(knots, smooth, step, rebuilt, context);
  } catch (const spline::Unsolvable&) {
    check_bitstream(false, "a spline cannot be solved");
  }
  return {{"step", step},
          {"spline", std::string(smooth ? "smooth" : "local")},
          {"knots", static_cast<std::int64_t>(knots.size())}};
}

/// The pixels whose error exceeds `zone` and that of their neighbours. Of equal ones, the first counts.
std::vector<Knot> worst_errors(PlaneView<const float> target, const Plane<float>& rebuilt, double zone) {
  Plane<float> errors(target.rows + 2, target.cols + 2, 0);
  for (Index y = 0; y < target.rows; ++y) {
    for (Index x = 0; x < target.cols; ++x) errors(y + 1, x + 1) = std::abs(target(y, x) - rebuilt(y, x));
  }
  std::vector<Knot> knots;
  for (Index y = 0; y < target.rows; ++y) {
    const float* above = errors.row(y);
    const float* here = errors.row(y + 1);
    const float* below = errors.row(y + 2);
    for (Index x = 0; x < target.cols; ++x) {
      const float error = here[x + 1];
      if (error > zone && error > std::max({above[x], above[x + 1], above[x + 2], here[x]}) &&
          error >= std::max({here[x + 2], below[x], below[x + 1], below[x + 2]})) {
        knots.push_back(knot_at(y, x));
      }
    }
  }
  return knots;
}

class ExtremaEncoder final : public ComponentEncoder {
 public:
  ExtremaEncoder(const EmdSettings& settings, PlaneView<const double> mode, bool finest)
      : settings_(settings), finest_(finest), signal_(mode.rows == 1), renderer_(mode.rows, mode.cols) {
    border_ = corners(mode.rows, mode.cols);
    if (signal_) {
      std::vector<modes::Extremum> extrema;
      modes::find_extrema(mode.row(0), mode.cols, extrema);
      for (const modes::Extremum& extremum : extrema)
        extrema_.push_back({0, static_cast<std::int32_t>(extremum.position), extremum.value});
      return;
    }
    modes::ImageExtrema peaks;
    modes::find_extrema(mode, peaks);
    extrema_ = modes::merged(peaks.maxima, peaks.minima);
    // Passes find the border points that are needed.
    if (settings.passes == 0)
      border_ =
          modes::frame_knots(mode, modes::knot_spacing(mode.rows, mode.cols, static_cast<Index>(extrema_.size())));
  }

  /// 1 is the smooth spline, which the thesis takes for all but the first mode of an image.
  Variants variants() const override {
    if (free_choice() && !signal_ && extrema_.size() > 4 * kMaxChosenKnots) return {};
    if (settings_.spline == SplineChoice::chosen) return {0, 1, signal_ || !finest_ ? 1 : 0};
    const int only = settings_.spline == SplineChoice::smooth ? 1 : 0;
    return {only, only, only};
  }

  void encode(const CodingParams& params, SymbolList& symbols, Plane<float>& rebuilt,
              const TaskContext& context) override {
    const Quantizer quantizer{symbols.step(wanted_step(settings_, params, params.target))};
    const double zone = settings_.zero_zone > 0 ? settings_.zero_zone : kSteeredZone * params.step;
    // With feedback, finer components mend what one pass leaves.
    const int passes = settings_.feedback && !finest_ ? std::min(settings_.passes, 1) : settings_.passes;
    const std::size_t most = free_choice() ? kMaxChosenKnots : kMaxThinPlateKnots;
    std::vector<Knot> knots = border_;
    std::vector<Knot> more;
    std::copy_if(extrema_.begin(), extrema_.end(), std::back_inserter(more),
                 [&](const Knot& knot) { return modes::significant(knot.value, zone); });
    bool smooth = params.variant == 1;
    for (int pass = 0; pass <= passes; ++pass) {
      if (pass > 0) more = worst_errors(params.target, rebuilt, std::max(zone, 0.51 * quantizer.step));
      if (pass > 0 && more.empty()) break;
      knots = united(knots, more);
      for (Knot& knot : knots) knot.value = quantizer.index(params.target(knot.y, knot.x));
      smooth = smooth && (signal_ || knots.size() <= most);
      renderer_.draw(knots, smooth, quantizer.step, rebuilt, context);
    }
    symbols.field(smooth, 1);
    code_knots(symbols, rebuilt.rows(), rebuilt.cols(), smooth, knots);
  }

 private:
  bool free_choice() const { return settings_.spline == SplineChoice::chosen && settings_.lagrangian; }

  EmdSettings settings_;
  bool finest_;
  bool signal_;
  SplineRenderer renderer_;
  std::vector<Knot> extrema_;
  std::vector<Knot> border_;
};

std::unique_ptr<ComponentEncoder> encoder(const EmdSettings& settings, PlaneView<const double> mode, bool finest,
                                          const TaskContext& /*context*/) {
  return std::make_unique<ExtremaEncoder>(settings, mode, finest);
}

}  // namespace

ComponentCoder extrema_coder() { return {encoder, decode_extrema, kSplineWorkingBytes}; }

}  // namespace ondelet::methods
