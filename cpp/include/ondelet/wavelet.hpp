#pragma once

#include <memory>
#include <optional>
#include <string>
#include <string_view>
#include <vector>

namespace ondelet {

/// One lifting step on the even samples e[n] = x[2n] and the odd samples o[n] = x[2n + 1].
struct LiftingStep {
  enum class Kind {
    predict,  ///< o[n] += sum of taps[k] * e[n + offset + k]
    update,   ///< e[n] += sum of taps[k] * o[n + offset + k]
  };
  Kind kind = Kind::predict;
  int offset = 0;
  std::vector<double> taps;
};

/// A wavelet as lifting steps. After them the low band is `low_gain * e` and the high band `high_gain * o`.
/// Integer transforms leave the gains out.
struct Lifting {
  std::vector<LiftingStep> steps;
  double low_gain = 1;
  double high_gain = 1;
};

/// Four filters of one even length L, laid out as in PyWavelets:
/// low[n] = sum of dec_lo[k] * x[2n + L/2 - k], and low[n] gives back rec_lo[k] * low[n] at x[2n - L/2 + 1 + k].
struct FilterBank {
  std::vector<double> dec_lo;
  std::vector<double> dec_hi;
  std::vector<double> rec_lo;
  std::vector<double> rec_hi;
};

/// The 5/3 update with a weight that depends on the next even sample (Solé and Salembier 2007, equation 49).
struct VaryingUpdate {
  double threshold = 50;
  double background = 1.0 / 8;
  /// Used where the next even sample is above the threshold.
  double foreground = 1.0 / 32;
};

/// How a signal is continued past its ends.
enum class Mode {
  // Each wavelet has one of these three. They give as many coefficients as samples, ceil(n/2) of them low-pass.
  whole_sample,  ///< c b | a b c
  half_sample,   ///< b a | a b c
  circular,      ///< periodic; the last sample of an odd length joins the low band as it is
  // These mean what they do in PyWavelets.
  zero,
  constant,
  symmetric,
  reflect,
  periodic,
  smooth,
  antisymmetric,
  antireflect,
  periodization,
};

/// Immutable, and cheap to copy. Scaling and signs are those of PyWavelets.
class Wavelet {
 public:
  /// One of `names()`.
  explicit Wavelet(std::string_view name);

  static Wavelet from_lifting(Lifting lifting);
  /// Refuses filters that do not reconstruct.
  static Wavelet from_filters(FilterBank filters);
  /// Centres the two low-pass filters on each other, and derives the high-pass ones.
  static Wavelet from_low_pass(const std::vector<double>& dec_lo, const std::vector<double>& rec_lo);
  /// For integer transforms only. Its filters and lifting steps are those of the background.
  static Wavelet space_varying(const VaryingUpdate& update);

  static std::vector<std::string> names();

  /// Empty unless the wavelet is from the catalogue.
  const std::string& name() const;
  const FilterBank& filters() const;
  /// Integer transforms and directional lifting need it.
  const std::optional<Lifting>& lifting() const;
  const std::optional<VaryingUpdate>& varying_update() const;
  bool is_orthogonal() const;
  /// The wavelet's rule for borders that adds no coefficients.
  Mode mode() const;

 private:
  struct Definition;
  explicit Wavelet(Definition definition);

  std::shared_ptr<const Definition> definition_;
};

}  // namespace ondelet
