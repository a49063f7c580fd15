// Decompositions that add something to the input before they sift it, so that each mode keeps to one scale: noise in
// the ensembles, and a sinusoid in masked sifting.

#include <algorithm>
#include <cmath>
#include <functional>
#include <random>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "base/portable_math.hpp"
#include "emd/batch.hpp"
#include "emd/input.hpp"

namespace ondelet {
namespace {

using modes::Batch;
using modes::Modes;
using modes::Sifter;

void add_scaled(Plane<double>& sum, PlaneView<const double> term, double gain) {
  for (Index y = 0; y < term.rows; ++y) {
    for (Index x = 0; x < term.cols; ++x) sum(y, x) += gain * term(y, x);
  }
}

double standard_deviation(PlaneView<const double> samples) {
  const auto unit = modes::Normalisation::of(samples);
  return unit.scaled(unit.deviation(samples));
}

/// White Gaussian noise of unit variance for each trial, less the mean of all trials, so that the ensemble is complete.
class TrialNoise {
 public:
  TrialNoise(const EnsembleOptions& ensemble, Index rows, Index cols, const TaskContext& context)
      : seed_(ensemble.seed), gain_(std::sqrt(ensemble.trials / (ensemble.trials - 1.0))), mean_(rows, cols, 0) {
    for (int trial = 0; trial < ensemble.trials; ++trial) {
      add_scaled(mean_, independent(trial), 1.0 / ensemble.trials);
      context.checkpoint();
    }
  }

  /// Taking the mean away leaves too little variance, which `gain` makes up.
  Plane<double> centred(Index trial) const {
    Plane<double> noise = independent(trial);
    add_scaled(noise, mean_, -1);
    return noise;
  }
  double gain() const { return gain_; }

 private:
  // Marsaglia's polar method, since std::normal_distribution differs between libraries.
  Plane<double> independent(Index trial) const {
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

void check_ensemble(const EnsembleOptions& ensemble) {
  require(ensemble.trials >= 2, "trials=", ensemble.trials, ": must be at least 2");
  require(ensemble.noise >= 0 && ensemble.noise <= 1000, "noise=", ensemble.noise, ": must be from 0 to 1000");
}

EmdOptions one_mode(EmdOptions options) {
  options.max_imfs = 1;
  return options;
}

/// Takes modes off one by one. Each residue is the average local mean of perturbed copies of the one before, and a
/// local mean is what is left when the finest mode has been sifted out. The mode is the difference of the residues.
class Deflation {
 public:
  /// Adds one trial's perturbation to a copy of an item's residue.
  using Perturb = std::function<void(Index item, Plane<double>& copy)>;

  Deflation(const Batch& batch, const EmdOptions& options, TaskContext context)
      : batch_(batch),
        options_(one_mode(options)),
        max_imfs_(Sifter(options, batch.rows(), batch.cols()).max_imfs()),
        context_(std::move(context)) {
    for (Index item = 0; item < batch.count(); ++item) {
      parts_.push_back({{}, Plane<double>::copy_of(batch[item])});
      units_.push_back(modes::Normalisation::of(batch[item]));
      active_.push_back(item);
    }
  }

  int depth() const { return depth_; }
  const Plane<double>& residue(Index item) const { return parts_[item].residue; }

  /// Keeps the items that still oscillate and that `goes_on`, and returns whether they need another mode.
  bool advance(const std::function<bool(Index item)>& goes_on) {
    const auto ends = [&](Index item) {
      const double range = modes::Normalisation::of(residue(item)).half_range / units_[item].half_range;
      return range <= modes::kFlat || !modes::oscillates(residue(item), batch_.layout()) || !goes_on(item);
    };
    active_.erase(std::remove_if(active_.begin(), active_.end(), ends), active_.end());
    return depth_ < max_imfs_ && !active_.empty();
  }

  /// `prepare` is called once for each trial, on any thread, with a sifter of one mode that it may use.
  void extract(int trials, const std::function<Perturb(Index trial, Sifter& sifter)>& prepare) {
    const auto count = static_cast<Index>(active_.size());
    const auto done_after = [](double depth) { return 1 - std::pow(0.8, depth); };
    std::vector<Modes> means(count);
    const Index wave = context_.threads() * ceil_div(batch_.per_task(), count);
    for (Index first = 0; first < trials; first += wave) {
      const Index size = std::min<Index>(wave, trials - first);
      std::vector<Modes> sifted(size * count);
      context_.silent().parallel_for(size, [&](Index i) { sift_trial(first + i, prepare, &sifted[i * count]); });
      // In order, so that rounding does not depend on the threads.
      for (Index i = 0; i < size * count; ++i) add_trial(means[i % count], sifted[i], 1.0 / trials);
      context_.report(done_after(depth_ + static_cast<double>(first + size) / trials));
    }
    const std::vector<Index> items = std::exchange(active_, {});
    for (Index i = 0; i < count; ++i) {
      if (means[i].imfs.empty()) continue;
      active_.push_back(items[i]);
      Modes& part = parts_[items[i]];
      modes::Mode mode = std::move(means[i].imfs[0]);
      mode.samples = std::exchange(part.residue, std::move(means[i].residue));
      add_scaled(mode.samples, part.residue, -1);
      part.imfs.push_back(std::move(mode));
    }
    ++depth_;
  }

  Decomposition finish() {
    context_.report(1);
    return batch_.gather(std::move(parts_));
  }

 private:
  void sift_trial(Index trial, const std::function<Perturb(Index, Sifter&)>& prepare, Modes* sifted) const {
    Sifter first(options_, batch_.rows(), batch_.cols());
    const Perturb perturb = prepare(trial, first);
    context_.silent().parallel_ranges(
        static_cast<Index>(active_.size()), batch_.per_task(), [&](Index begin, Index end) {
          Sifter sifter = begin == 0 ? std::move(first) : Sifter(options_, batch_.rows(), batch_.cols());
          for (Index i = begin; i < end; ++i) {
            Plane<double> copy = Plane<double>::copy_of(residue(active_[i]));
            perturb(active_[i], copy);
            sifted[i] = sifter.decompose(copy, context_.serial());
          }
        });
  }

  const Batch& batch_;
  EmdOptions options_;
  int max_imfs_;
  TaskContext context_;
  int depth_ = 0;
  std::vector<Modes> parts_;
  std::vector<modes::Normalisation> units_;
  std::vector<Index> active_;
};

/// In cycles a sample, by the zero crossings of the signal's first mode.
double finest_frequency(PlaneView<const double> signal, const EmdOptions& options, const TaskContext& context) {
  const Modes plain = Sifter(one_mode(options), 1, signal.cols).decompose(signal, context);
  if (plain.imfs.empty()) return 0;
  const double* mode = plain.imfs[0].samples.row(0);
  Index crossings = 0;
  for (Index i = 1; i < signal.cols; ++i) crossings += (mode[i] < 0) != (mode[i - 1] < 0);
  return static_cast<double>(crossings) / static_cast<double>(2 * signal.cols);
}

}  // namespace

Decomposition ensemble_emd(PlaneView<const double> input, const EmdOptions& options, const EnsembleOptions& ensemble,
                           const Execution& execution) {
  check_ensemble(ensemble);
  const TaskContext context(execution);
  const Batch batch(input, options.envelope);
  EmdOptions capped = options;
  capped.max_imfs = options.max_imfs.value_or(std::max(1, bit_width(std::max(batch.rows(), batch.cols())) - 2));
  const TrialNoise noise(ensemble, batch.rows(), batch.cols(), context);
  std::vector<double> deviations(batch.count());
  for (Index item = 0; item < batch.count(); ++item)
    deviations[item] = ensemble.noise * standard_deviation(batch[item]);

  // Trials run in waves and are added in order, so that neither memory nor rounding depends on their timing.
  std::vector<Modes> means(batch.count());
  const Index total = checked_product(batch.count(), ensemble.trials);
  const Index tasks_each = batch.rows() * batch.cols() < 1 << 18 ? 4 : 1;
  const Index wave = context.threads() * tasks_each * batch.per_task();
  for (Index first = 0; first < total; first += wave) {
    std::vector<Modes> trials(std::min(wave, total - first));
    const auto count = static_cast<Index>(trials.size());
    const TaskContext part = context.part(static_cast<double>(first) / static_cast<double>(total),
                                          static_cast<double>(first + count) / static_cast<double>(total));
    part.parallel_ranges(count, batch.per_task(), [&](Index begin, Index end) {
      Sifter sifter(capped, batch.rows(), batch.cols());
      for (Index i = begin; i < end; ++i) {
        const Index item = (first + i) / ensemble.trials;
        Plane<double> noisy = Plane<double>::copy_of(batch[item]);
        add_scaled(noisy, noise.centred((first + i) % ensemble.trials), deviations[item] * noise.gain());
        trials[i] = sifter.decompose(noisy, context.serial());
      }
    });
    for (Index i = 0; i < count; ++i) add_trial(means[(first + i) / ensemble.trials], trials[i], 1.0 / ensemble.trials);
  }
  return batch.gather(std::move(means));
}

// r_k = the mean over trials of M(r_(k-1) + b_k E_k(w)), where M is the local mean and E_k(w) mode k of a trial's
// noise. b_k is `noise` times the deviation of r_(k-1); the first mode's noise is scaled to unit deviation beforehand.
Decomposition ceemdan(PlaneView<const double> input, const EmdOptions& options, const EnsembleOptions& ensemble,
                      const Execution& execution) {
  check_ensemble(ensemble);
  const TaskContext context(execution);
  const Batch batch(input, options.envelope);
  Deflation deflation(batch, options, context);
  const TrialNoise noise(ensemble, batch.rows(), batch.cols(), context);
  // What is left of each trial's noise, which all items share.
  std::vector<Plane<double>> noises(ensemble.trials);
  std::vector<double> gains(batch.count());
  const auto set_gain = [&](Index item) {
    gains[item] = ensemble.noise * standard_deviation(deflation.residue(item));
    return true;
  };
  while (deflation.advance(set_gain)) {
    deflation.extract(ensemble.trials, [&](Index trial, Sifter& sifter) -> Deflation::Perturb {
      if (deflation.depth() == 0) noises[trial] = noise.centred(trial);
      const auto sifted = std::make_shared<Modes>(sifter.decompose(noises[trial], context.serial()));
      noises[trial] = std::move(sifted->residue);
      if (sifted->imfs.empty()) return [](Index /*item*/, Plane<double>& /*copy*/) {};
      const double deviation = deflation.depth() == 0 ? standard_deviation(sifted->imfs[0].samples) : 1 / noise.gain();
      return [&gains, sifted, deviation](Index item, Plane<double>& copy) {
        add_scaled(copy, sifted->imfs[0].samples, gains[item] / deviation);
      };
    });
  }
  return deflation.finish();
}

// A mode is the mean over the phases of E_1(r + mask) - mask, so the next residue is the mean of M(r + mask).
Decomposition masked_emd(PlaneView<const double> signals, const EmdOptions& options, const MaskOptions& masks,
                         const Execution& execution) {
  require(modes::joins_signals(options.envelope), "masks are for signals, whose envelope is cubic or Hermite");
  require(masks.phases >= 1, "mask_phases=", masks.phases, ": must be at least 1");
  require(masks.amplitude >= 0 && masks.amplitude <= 1000, "mask_amplitude=", masks.amplitude,
          ": must be from 0 to 1000");
  for (const double frequency : masks.frequencies) {
    require(frequency > 0 && frequency <= 0.5, "masks has the frequency ", frequency,
            ": must be above 0 and at most 0.5 cycles a sample, which is hertz over the sample rate");
  }
  const TaskContext context(execution);
  const Batch batch(signals, options.envelope);
  Deflation deflation(batch, options, context);
  std::vector<double> amplitudes(batch.count());
  std::vector<double> frequencies(batch.count());
  context.silent().parallel_ranges(batch.count(), batch.per_task(), [&](Index begin, Index end) {
    for (Index item = begin; item < end; ++item) {
      amplitudes[item] = masks.amplitude * standard_deviation(batch[item]);
      if (masks.frequencies.empty()) frequencies[item] = finest_frequency(batch[item], options, context.serial());
    }
  });
  const auto set_frequency = [&](Index item) {
    const auto depth = static_cast<std::size_t>(deflation.depth());
    const bool given = depth < masks.frequencies.size();
    frequencies[item] = given ? masks.frequencies[depth] : frequencies[item] / (depth > 0 ? 2 : 1);
    return given || depth == 0 || frequencies[item] * static_cast<double>(batch.cols()) >= 2;
  };
  while (deflation.advance(set_frequency)) {
    deflation.extract(masks.phases, [&](Index trial, Sifter& /*sifter*/) -> Deflation::Perturb {
      return [&, phase = static_cast<double>(trial) / masks.phases](Index item, Plane<double>& copy) {
        for (Index t = 0; t < copy.cols(); ++t) {
          copy(0, t) += amplitudes[item] * std::cos(2 * kPi * (frequencies[item] * static_cast<double>(t) + phase));
        }
      };
    });
  }
  return deflation.finish();
}

}  // namespace ondelet
