#include "ondelet/wavelet.hpp"

#include <algorithm>
#include <cmath>
#include <utility>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "lifting/lifting.hpp"
#include "lifting/steps.hpp"
#include "transform/catalogue.hpp"

namespace ondelet {
namespace {

using Taps = std::vector<double>;

constexpr Index kMaxFilterTaps = 1024;
constexpr int kMaxSteps = 32;
// Filters printed to eight digits pass, and those printed to four do not.
constexpr double kReconstructionTolerance = 1e-6;
constexpr double kShapeTolerance = 1e-11;

Index length(const Taps& taps) { return static_cast<Index>(taps.size()); }
double tap(const Taps& taps, Index k) { return k >= 0 && k < length(taps) ? taps[k] : 0; }

bool all_finite(const Taps& taps) {
  return std::all_of(taps.begin(), taps.end(), [](double value) { return std::isfinite(value); });
}

/// Whether a[k] = sign * b[last - k] for every k.
bool mirrors(const Taps& a, const Taps& b, Index last, double sign = 1) {
  for (Index k = -1; k <= length(a); ++k) {
    if (std::abs(tap(a, k) - sign * tap(b, last - k)) > kShapeTolerance) return false;
  }
  return true;
}

bool has_orthogonal_filters(const FilterBank& bank) {
  const Index last = length(bank.dec_lo) - 1;
  return mirrors(bank.dec_lo, bank.rec_lo, last) && mirrors(bank.dec_hi, bank.rec_hi, last);
}

Mode mode_of(const FilterBank& bank) {
  const Index size = length(bank.dec_lo);
  // Wrapping around keeps the transform orthogonal, which mirroring an odd length would not, even for Haar.
  if (has_orthogonal_filters(bank)) return Mode::circular;
  if (mirrors(bank.dec_lo, bank.dec_lo, size) && mirrors(bank.dec_hi, bank.dec_hi, size - 2)) return Mode::whole_sample;
  if (mirrors(bank.dec_lo, bank.dec_lo, size - 1) && mirrors(bank.dec_hi, bank.dec_hi, size - 1, -1)) {
    return Mode::half_sample;
  }
  return Mode::circular;
}

/// The largest error in what an impulse turns into, at an even or an odd position.
double reconstruction_error(const FilterBank& bank) {
  const Index size = length(bank.dec_lo);
  double worst = 0;
  for (Index delay = 0; delay < 2 * size - 1; ++delay) {
    for (const Index phase : {0, 1}) {
      double sum = 0;
      for (Index k = phase; k < size; k += 2) {
        sum += bank.dec_lo[k] * tap(bank.rec_lo, delay - k) + bank.dec_hi[k] * tap(bank.rec_hi, delay - k);
      }
      worst = std::max(worst, std::abs(sum - (delay == size - 1 ? 1 : 0)));
    }
  }
  return worst;
}

FilterBank completed(const Taps& dec_lo, const Taps& rec_lo) {
  const Index size = round_up(std::max(length(dec_lo), length(rec_lo)), 2);
  FilterBank bank;
  for (Index k = 0; k < size; ++k) {
    bank.dec_lo.push_back(tap(dec_lo, k - (size - length(dec_lo) + 1) / 2));
    bank.rec_lo.push_back(tap(rec_lo, k - (size - length(rec_lo)) / 2));
    bank.dec_hi.push_back(k % 2 == 0 ? -bank.rec_lo[k] : bank.rec_lo[k]);
    bank.rec_hi.push_back(k % 2 == 0 ? bank.dec_lo[k] : -bank.dec_lo[k]);
  }
  return bank;
}

/// The filters are the engine's responses to impulses in the middle of a long row.
FilterBank filters_of(const Lifting& lifting) {
  const Index half = transform::lifting_reach(lifting) + 2;
  const Index centre = 2 * half;
  FilterBank bank{Taps(2 * half), Taps(2 * half), Taps(2 * half), Taps(2 * half)};
  Plane<double> response(1, 2 * centre);
  for (const Index phase : {0, 1}) {
    Plane<double> impulse(1, 2 * centre, 0);
    impulse(0, centre + phase) = 1;
    transform::analyze_level<double>(lifting, impulse, transform::packed_bands(response.view()));
    for (Index k = (half + phase) % 2; k < 2 * half; k += 2) {
      const Index n = (centre + phase - half + k) / 2;
      bank.dec_lo[k] = response(0, n);
      bank.dec_hi[k] = response(0, centre + n);
    }
  }
  for (const Index band : {0, 1}) {
    Plane<double> impulse(1, 2 * centre, 0);
    impulse(0, band * centre + half) = 1;
    transform::synthesize_level<double>(lifting, transform::packed_bands(std::as_const(impulse).view()), response);
    std::copy_n(&response(0, centre - half + 1), 2 * half, (band == 0 ? bank.rec_lo : bank.rec_hi).begin());
  }
  const auto all = {&bank.dec_lo, &bank.dec_hi, &bank.rec_lo, &bank.rec_hi};
  const auto ends_in_zeros = [](const Taps* taps) {
    return taps->size() > 2 && taps->front() == 0 && taps->back() == 0;
  };
  while (std::all_of(all.begin(), all.end(), ends_in_zeros)) {
    for (Taps* taps : all) *taps = Taps(taps->begin() + 1, taps->end() - 1);
  }
  return bank;
}

void check_steps(const Lifting& lifting) {
  using transform::kMaxStepTaps;
  require(lifting.steps.size() <= kMaxSteps, "steps: there are ", lifting.steps.size(), ", but at most ", kMaxSteps,
          " are allowed");
  for (const LiftingStep& step : lifting.steps) {
    require(!step.taps.empty() && step.taps.size() <= kMaxStepTaps, "steps: one has ", step.taps.size(),
            " taps, but must have 1 to ", kMaxStepTaps);
    require(step.offset >= -kMaxStepTaps && step.offset <= kMaxStepTaps, "steps: one has offset ", step.offset,
            ", but it must be within ", kMaxStepTaps, " of 0");
    require(all_finite(step.taps), "steps: every tap must be finite");
  }
  require(std::isnormal(lifting.low_gain) && std::isnormal(lifting.high_gain), "gains=(", lifting.low_gain, ", ",
          lifting.high_gain, "): must be finite and not zero");
}

}  // namespace

struct Wavelet::Definition {
  std::string name;
  FilterBank filters;
  Mode mode;
  std::optional<Lifting> lifting;
  std::optional<VaryingUpdate> varying_update;
};

Wavelet::Wavelet(Definition definition) : definition_(std::make_shared<const Definition>(std::move(definition))) {}

Wavelet::Wavelet(std::string_view name) {
  transform::CatalogueEntry entry = transform::catalogue_entry(name);
  FilterBank bank = completed(entry.dec_lo, entry.rec_lo);
  const Mode rule = mode_of(bank);
  *this = Wavelet(Definition{std::string(name), std::move(bank), rule, std::move(entry.lifting), std::nullopt});
}

Wavelet Wavelet::from_lifting(Lifting lifting) {
  check_steps(lifting);
  FilterBank bank = filters_of(lifting);
  return Wavelet(Definition{"", std::move(bank), Mode::whole_sample, std::move(lifting), std::nullopt});
}

Wavelet Wavelet::from_filters(FilterBank filters) {
  const Index size = length(filters.dec_lo);
  require(size >= 2 && size % 2 == 0 && size <= kMaxFilterTaps, "filters: have ", size,
          " taps, but must have an even number from 2 to ", kMaxFilterTaps);
  for (const Taps* taps : {&filters.dec_lo, &filters.dec_hi, &filters.rec_lo, &filters.rec_hi}) {
    require(length(*taps) == size, "filters: have ", size, " and ", taps->size(), " taps, but must have one length");
    require(all_finite(*taps), "filters: every tap must be finite");
  }
  const double error = reconstruction_error(filters);
  require(error <= kReconstructionTolerance, "filters: do not reconstruct: an impulse comes back with an error of ",
          error, ", and at most ", kReconstructionTolerance, " is allowed");
  const Mode rule = mode_of(filters);
  return Wavelet(Definition{"", std::move(filters), rule, std::nullopt, std::nullopt});
}

Wavelet Wavelet::from_low_pass(const Taps& dec_lo, const Taps& rec_lo) {
  return from_filters(completed(dec_lo, rec_lo));
}

Wavelet Wavelet::space_varying(const VaryingUpdate& update) {
  require(all_finite({update.threshold, update.background, update.foreground}),
          "the threshold and both weights of a space-varying update must be finite");
  Lifting lifting = transform::cdf53();
  lifting.steps.back() = transform::update_pair(update.background);
  Definition definition = *from_lifting(lifting).definition_;
  definition.varying_update = update;
  return Wavelet(std::move(definition));
}

std::vector<std::string> Wavelet::names() { return transform::catalogue_names(); }

const std::string& Wavelet::name() const { return definition_->name; }
const FilterBank& Wavelet::filters() const { return definition_->filters; }
const std::optional<Lifting>& Wavelet::lifting() const { return definition_->lifting; }
const std::optional<VaryingUpdate>& Wavelet::varying_update() const { return definition_->varying_update; }
bool Wavelet::is_orthogonal() const { return has_orthogonal_filters(definition_->filters); }
Mode Wavelet::mode() const { return definition_->mode; }

}  // namespace ondelet
