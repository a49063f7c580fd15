#include "emd/sifting.hpp"

#include <algorithm>
#include <cmath>
#include <tuple>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "emd/input.hpp"
#include "emd/silence.hpp"
#include "emd/simd/sifting.hpp"
#include "simd/dispatch.hpp"
#include "transform/planes.hpp"

namespace ondelet::modes {
namespace {

/// About how much of the work is left after each mode, as a share of what was left before it.
constexpr double kWorkLeft = 0.6;
/// Everything here runs along rows, so an image this many times as high as it is wide is sifted on its side.
constexpr Index kStripAspect = 4;

int default_sifts(StopRule stop) { return stop == StopRule::rms ? 20 : stop == StopRule::max ? 100 : 10; }

bool is_flat(PlaneView<const double> samples) {
  const auto differs = [&](double value) { return std::abs(value - samples(0, 0)) > kFlat; };
  for (Index y = 0; y < samples.rows; ++y) {
    if (std::any_of(samples.row(y), samples.row(y) + samples.cols, differs)) return false;
  }
  return true;
}

template <class Map>
void map_samples(PlaneView<const double> source, Plane<double>& target, Map map) {
  for (Index y = 0; y < source.rows; ++y)
    std::transform(source.row(y), source.row(y) + source.cols, target.row(y), map);
}

}  // namespace

Sifter::Sifter(const EmdOptions& options, Index rows, Index cols)
    : layout_(layout_of(options.envelope)),
      stop_(options.stop),
      tolerance_(options.tolerance.value_or(options.stop == StopRule::max ? 0.01 : 0.05)),
      max_sifts_(options.max_sifts.value_or(default_sifts(options.stop))),
      max_imfs_(options.max_imfs.value_or(2 * bit_width(std::max<Index>({rows, cols, 1})))),
      envelopes_(Envelopes::make(options.envelope, cols)),
      fallback_(options.envelope == Envelope::cubic ? Envelopes::make(Envelope::hermite, cols) : nullptr) {
  require(tolerance_ > 0, "tolerance=", tolerance_, ": must be positive");
  require(max_sifts_ >= 1, "max_sifts=", max_sifts_, ": must be at least 1");
  require(max_imfs_ >= 1, "max_imfs=", max_imfs_, ": must be at least 1");
}

// The residue is the sum of the means taken away, and not a difference, whose rounding errors would be extrema.
std::pair<std::int64_t, bool> Sifter::sift(Envelopes& envelopes, PlaneView<double> mode, PlaneView<double> residue,
                                           const TaskContext& context) const {
  const auto& steps = kernels::active<kernels::SiftingKernels>();
  std::int64_t sifts = 0;
  bool converged = true;
  while (sifts < max_sifts_ && envelopes.draw(mode, context.silent())) {
    kernels::SiftSums sums{};
    for (Index y = 0; y < mode.rows; ++y) {
      steps.sift(envelopes.upper().row(y), envelopes.lower().row(y), mode.cols, mode.row(y), residue.row(y), sums);
    }
    converged = stop_ == StopRule::max ? sums.largest_mean < tolerance_
                                       : sums.mean_energy < tolerance_ * tolerance_ * sums.mode_energy;
    context.report(static_cast<double>(++sifts) / max_sifts_);
    if (converged && stop_ != StopRule::fixed) break;
  }
  return {sifts, converged};
}

bool Sifter::sift_area(const Rect& area, Mode& mode, Plane<double>& residue, const TaskContext& context) {
  constexpr Normalisation kInputRange{0, 0.5};
  const PlaneView<double> samples = mode.samples.view().crop(area);
  const PlaneView<double> mean = residue.view().crop(area);
  if (fallback_) unsifted_.assign(samples.data, samples.data + area.cols);
  auto [sifts, converged] = sift(*envelopes_, samples, mean, context);
  if (fallback_ && strays(mean, kInputRange)) {
    std::copy(unsifted_.begin(), unsifted_.end(), samples.data);
    std::fill_n(mean.data, area.cols, 0);
    std::tie(sifts, converged) = sift(*fallback_, samples, mean, context.silent());
  }
  mode.sifts = std::max(mode.sifts, sifts);
  mode.converged &= converged;
  return sifts > 0;
}

// An envelope across a silence would be all guesswork, so the spans between silences are sifted as signals of their
// own, and the rest is residue. Once none of several spans oscillates, they are the extrema of a slower mode.
void Sifter::extract(Mode& mode, Plane<double>& residue, const TaskContext& context) {
  const Rect whole{0, 0, residue.rows(), residue.cols()};
  const std::vector<Rect> spans = layout_ == Layout::signals ? active_spans(mode.samples) : std::vector{whole};
  const auto share = [&](Index col) { return static_cast<double>(col) / static_cast<double>(whole.cols); };
  std::vector<Rect> sifted;
  for (const Rect& span : spans) {
    if (is_flat(mode.samples.view().crop(span))) continue;
    if (sift_area(span, mode, residue, context.part(share(span.left), share(span.right())))) {
      sifted.push_back(span);
    }
  }
  if (sifted.empty()) {
    if (spans.size() > 1) sift_area(whole, mode, residue, context);
    return;
  }
  sifted.push_back({0, whole.cols, 1, 0});
  Index col = 0;
  for (const Rect& span : sifted) {
    for (; col < span.left; ++col) residue(0, col) = std::exchange(mode.samples(0, col), 0);
    col = span.right();
  }
}

Modes Sifter::decompose(PlaneView<const double> input, const TaskContext& context) {
  if (input.rows > kStripAspect * input.cols && layout_ == Layout::image) {
    Modes modes = decompose(transform::transposed(input), context);
    for (Mode& mode : modes.imfs) mode.samples = transform::transposed<double>(mode.samples);
    modes.residue = transform::transposed<double>(modes.residue);
    return modes;
  }
  const Normalisation unit = Normalisation::of(input);
  Modes modes{{}, Plane<double>(input.rows, input.cols)};
  map_samples(input, modes.residue, [unit](double value) { return unit.applied(value); });
  const auto done_after = [&](int imfs) {
    return (1 - std::pow(kWorkLeft, imfs)) / (1 - std::pow(kWorkLeft, max_imfs_));
  };
  for (int k = 0; k < max_imfs_ && !is_flat(modes.residue); ++k) {
    Mode mode{std::exchange(modes.residue, Plane<double>(input.rows, input.cols, 0))};
    extract(mode, modes.residue, context.part(done_after(k), done_after(k + 1)));
    if (mode.sifts == 0) {
      modes.residue = std::move(mode.samples);
      break;
    }
    map_samples(mode.samples, mode.samples, [unit](double value) { return unit.scaled(value); });
    modes.imfs.push_back(std::move(mode));
  }
  if (modes.imfs.empty()) {
    modes.residue = Plane<double>::copy_of(input);
  } else {
    map_samples(modes.residue, modes.residue, [unit](double value) { return unit.undone(value); });
  }
  context.report(1);
  return modes;
}

}  // namespace ondelet::modes
