#include "emd/sifting.hpp"

#include <algorithm>
#include <cmath>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "emd/input.hpp"
#include "emd/simd/sifting.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::modes {
namespace {

/// A residue that varies by less than this share of the input's range holds only rounding errors.
constexpr double kFlat = 1e-10;
/// About how much of the work is left after each mode, as a share of what was left before it.
constexpr double kWorkLeft = 0.6;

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
    : stop_(options.stop),
      tolerance_(options.tolerance.value_or(options.stop == StopRule::max ? 0.01 : 0.05)),
      max_sifts_(options.max_sifts.value_or(default_sifts(options.stop))),
      max_imfs_(options.max_imfs.value_or(2 * bit_width(std::max<Index>({rows, cols, 1})))),
      envelopes_(Envelopes::make(options.envelope, cols)) {
  require(tolerance_ > 0, "tolerance=", tolerance_, ": must be positive");
  require(max_sifts_ >= 1, "max_sifts=", max_sifts_, ": must be at least 1");
  require(max_imfs_ >= 1, "max_imfs=", max_imfs_, ": must be at least 1");
}

// The residue is the sum of the means taken away, and not a difference, whose rounding errors would be extrema.
void Sifter::extract(Mode& mode, Plane<double>& residue, const TaskContext& context) {
  const auto& steps = kernels::active<kernels::SiftingKernels>();
  while (mode.sifts < max_sifts_ && envelopes_->draw(mode.samples, context)) {
    kernels::SiftSums sums{};
    for (Index y = 0; y < residue.rows(); ++y) {
      steps.sift(envelopes_->upper().row(y), envelopes_->lower().row(y), residue.cols(), mode.samples.row(y),
                 residue.row(y), sums);
    }
    mode.converged = stop_ == StopRule::max ? sums.largest_mean < tolerance_
                                            : sums.mean_energy < tolerance_ * tolerance_ * sums.mode_energy;
    context.report(static_cast<double>(++mode.sifts) / max_sifts_);
    if (mode.converged && stop_ != StopRule::fixed) return;
  }
}

Modes Sifter::decompose(PlaneView<const double> input, const TaskContext& context) {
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
