// Batches and ensembles: many decompositions at once, gathered into one result.

#include <algorithm>
#include <cmath>
#include <random>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "base/portable_math.hpp"
#include "emd/input.hpp"
#include "emd/sifting.hpp"

namespace ondelet {
namespace {

using modes::Mode;
using modes::Modes;

/// The samples that make a task worth handing to another thread.
constexpr Index kTaskSize = 4096;

/// The signals of a plane, or its one image.
class Items {
 public:
  Items(PlaneView<const double> input, Envelope envelope) : input_(input), signals_(modes::joins_signals(envelope)) {
    modes::check_input("x", input, signals_ ? Layout::signals : Layout::image);
  }

  Index count() const { return signals_ ? input_.rows : 1; }
  Index rows() const { return signals_ ? 1 : input_.rows; }
  Index cols() const { return input_.cols; }
  Index per_task() const { return ceil_div(kTaskSize, std::max<Index>(rows() * cols(), 1)); }
  PlaneView<const double> operator[](Index item) const { return input_.crop({item, 0, rows(), cols()}); }

  /// Frees each part as it is copied.
  Decomposition gather(std::vector<Modes> parts) const {
    std::size_t depth = 0;
    for (const Modes& part : parts) depth = std::max(depth, part.imfs.size());
    Decomposition result;
    result.sifts = Plane<std::int64_t>(static_cast<Index>(depth), count(), 0);
    result.converged = Plane<bool>(static_cast<Index>(depth), count(), true);
    for (std::size_t k = 0; k < depth; ++k) {
      result.imfs.push_back(joined([&](Index item) {
        if (k >= parts[item].imfs.size()) return Plane<double>(rows(), cols(), 0);
        Mode& mode = parts[item].imfs[k];
        result.sifts(static_cast<Index>(k), item) = mode.sifts;
        result.converged(static_cast<Index>(k), item) = mode.converged;
        return std::move(mode.samples);
      }));
    }
    result.residue = joined([&](Index item) { return std::move(parts[item].residue); });
    return result;
  }

 private:
  template <class Take>
  Plane<double> joined(const Take& take) const {
    if (count() == 1) return take(0);
    Plane<double> plane(count(), cols());
    for (Index item = 0; item < count(); ++item) std::copy_n(take(item).row(0), cols(), plane.row(item));
    return plane;
  }

  PlaneView<const double> input_;
  bool signals_;
};

void add_scaled(Plane<double>& sum, PlaneView<const double> term, double gain) {
  for (Index y = 0; y < term.rows; ++y) {
    for (Index x = 0; x < term.cols; ++x) sum(y, x) += gain * term(y, x);
  }
}

double standard_deviation(PlaneView<const double> samples) {
  const auto unit = modes::Normalisation::of(samples);
  double sum = 0;
  double squares = 0;
  for (Index y = 0; y < samples.rows; ++y) {
    for (Index x = 0; x < samples.cols; ++x) {
      const double value = unit.applied(samples(y, x));
      sum += value;
      squares += value * value;
    }
  }
  const auto count = static_cast<double>(std::max<Index>(samples.size(), 1));
  return unit.scaled(std::sqrt(std::max(0.0, squares / count - sum * sum / (count * count))));
}

/// White Gaussian noise of unit variance for each trial, less the mean of all trials, so that the ensemble is complete.
class TrialNoise {
 public:
  TrialNoise(const EnsembleOptions& ensemble, Index rows, Index cols, const TaskContext& context)
      : seed_(ensemble.seed), gain_(std::sqrt(ensemble.trials / (ensemble.trials - 1.0))), mean_(rows, cols, 0) {
    for (int trial = 0; trial < ensemble.trials; ++trial) {
      add_scaled(mean_, raw(trial), 1.0 / ensemble.trials);
      context.checkpoint();
    }
  }

  Plane<double> added_to(PlaneView<const double> clean, Index trial, double deviation) const {
    Plane<double> noisy = raw(trial);
    for (Index y = 0; y < clean.rows; ++y) {
      for (Index x = 0; x < clean.cols; ++x)
        noisy(y, x) = clean(y, x) + deviation * gain_ * (noisy(y, x) - mean_(y, x));
    }
    return noisy;
  }

 private:
  // Marsaglia's polar method, since std::normal_distribution differs between libraries.
  Plane<double> raw(Index trial) const {
    std::seed_seq seeds{seed_ & 0xFFFFFFFF, seed_ >> 32, static_cast<std::uint64_t>(trial)};
    std::mt19937_64 random(seeds);
    Plane<double> noise(mean_.rows(), mean_.cols());
    for (Index y = 0; y < noise.rows(); ++y) {
      for (Index x = 0; x < noise.cols();) {
        const std::uint64_t bits = random();
        const double u = static_cast<double>(bits >> 32) * 0x1p-31 - 1;
        const double v = static_cast<double>(bits & 0xFFFFFFFF) * 0x1p-31 - 1;
        const double radius = u * u + v * v;
        if (radius >= 1 || radius == 0) continue;
        const double scale = std::sqrt(-2 * std::log(radius) / radius);
        noise(y, x++) = u * scale;
        if (x < noise.cols()) noise(y, x++) = v * scale;
      }
    }
    return noise;
  }

  std::uint64_t seed_;
  double gain_;
  Plane<double> mean_;
};

void add_trial(Modes& mean, const Modes& trial, double share) {
  const auto zeros = [&] { return Plane<double>(trial.residue.rows(), trial.residue.cols(), 0); };
  if (mean.residue.size() == 0) mean.residue = zeros();
  add_scaled(mean.residue, trial.residue, share);
  for (std::size_t k = 0; k < trial.imfs.size(); ++k) {
    if (k == mean.imfs.size()) mean.imfs.push_back({zeros()});
    add_scaled(mean.imfs[k].samples, trial.imfs[k].samples, share);
    mean.imfs[k].sifts += trial.imfs[k].sifts;
    mean.imfs[k].converged &= trial.imfs[k].converged;
  }
}

}  // namespace

Decomposition emd(PlaneView<const double> input, const EmdOptions& options, const Execution& execution) {
  const TaskContext context(execution);
  const Items items(input, options.envelope);
  std::vector<Modes> parts(items.count());
  const TaskContext each = items.count() == 1 ? context : context.serial();
  context.parallel_ranges(items.count(), items.per_task(), [&](Index begin, Index end) {
    modes::Sifter sifter(options, items.rows(), items.cols());
    for (Index item = begin; item < end; ++item) parts[item] = sifter.decompose(items[item], each);
  });
  return items.gather(std::move(parts));
}

Decomposition ensemble_emd(PlaneView<const double> input, const EmdOptions& options, const EnsembleOptions& ensemble,
                           const Execution& execution) {
  require(ensemble.trials >= 2, "trials=", ensemble.trials, ": must be at least 2");
  require(ensemble.noise >= 0 && ensemble.noise <= 1000, "noise=", ensemble.noise, ": must be from 0 to 1000");
  const TaskContext context(execution);
  const Items items(input, options.envelope);
  EmdOptions capped = options;
  capped.max_imfs = options.max_imfs.value_or(std::max(1, bit_width(std::max(items.rows(), items.cols())) - 2));
  const TrialNoise noise(ensemble, items.rows(), items.cols(), context);
  std::vector<double> deviations(items.count());
  for (Index item = 0; item < items.count(); ++item)
    deviations[item] = ensemble.noise * standard_deviation(items[item]);

  // Trials run in waves and are added in order, so that neither memory nor rounding depends on their timing.
  std::vector<Modes> means(items.count());
  const Index total = checked_product(items.count(), ensemble.trials);
  const Index tasks_each = items.rows() * items.cols() < 64 * kTaskSize ? 4 : 1;
  const Index wave = context.threads() * tasks_each * items.per_task();
  for (Index first = 0; first < total; first += wave) {
    std::vector<Modes> trials(std::min(wave, total - first));
    const auto count = static_cast<Index>(trials.size());
    const TaskContext part = context.part(static_cast<double>(first) / static_cast<double>(total),
                                          static_cast<double>(first + count) / static_cast<double>(total));
    part.parallel_ranges(count, items.per_task(), [&](Index begin, Index end) {
      modes::Sifter sifter(capped, items.rows(), items.cols());
      for (Index i = begin; i < end; ++i) {
        const Index item = (first + i) / ensemble.trials;
        const Plane<double> noisy = noise.added_to(items[item], (first + i) % ensemble.trials, deviations[item]);
        trials[i] = sifter.decompose(noisy, context.serial());
      }
    });
    for (Index i = 0; i < count; ++i) add_trial(means[(first + i) / ensemble.trials], trials[i], 1.0 / ensemble.trials);
  }
  return items.gather(std::move(means));
}

}  // namespace ondelet
