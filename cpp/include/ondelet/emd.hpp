#pragma once

// Empirical mode decomposition (Huang et al. 1998; Linderhed 2004, chapter 5). All samples must be finite.

#include <cstdint>
#include <optional>
#include <vector>

#include "ondelet/execution.hpp"
#include "ondelet/plane.hpp"

namespace ondelet {

/// How extrema are joined. With the first two, each row of a plane is a signal; with the others it is an image.
enum class Envelope { cubic, hermite, thin_plate, thin_plate_local, triangle_cubic };

enum class StopRule {
  /// The rms of the mean envelope is below `tolerance` times that of the mode.
  rms,
  /// The mean envelope is everywhere below `tolerance` times the range of the input.
  max,
  /// After `max_sifts` sifts. Whether a mode converged is still judged by the rms rule.
  fixed
};

struct EmdOptions {
  Envelope envelope = Envelope::cubic;
  StopRule stop = StopRule::rms;
  /// By default 0.05, or 0.01 for `StopRule::max`.
  std::optional<double> tolerance;
  /// For each mode. By default 20, 100 for `StopRule::max` and 10 for `StopRule::fixed`.
  std::optional<int> max_sifts;
  /// By default twice the binary logarithm of the length, which only a runaway reaches.
  std::optional<int> max_imfs;
};

struct EnsembleOptions {
  int trials = 100;
  /// The standard deviation of the added noise, as a share of the input's.
  double noise = 0.2;
  std::uint64_t seed = 0;
};

struct MaskOptions {
  /// Of the first modes' masks, in cycles a sample. Each further mask has half the frequency of the one before, while
  /// two of its periods fit the signal. If there are none, the first is found from the first plain mode's zero
  /// crossings.
  std::vector<double> frequencies;
  /// As a share of the input's standard deviation.
  double amplitude = 1;
  /// Each mask is tried at this many evenly spaced phases.
  int phases = 4;
};

/// The intrinsic mode functions, finest first, and the residue. They sum to the input.
struct Decomposition {
  /// A signal with fewer modes than others of its batch has rows of zeros.
  std::vector<Plane<double>> imfs;
  Plane<double> residue;
  /// A row for each mode, and a column for each signal or one for the image.
  Plane<std::int64_t> sifts;
  Plane<bool> converged;
};

Decomposition emd(PlaneView<const double> input, const EmdOptions& options = {}, const Execution& execution = {});

/// The mean decomposition of noisy copies (Wu and Huang 2009). Each trial has its own noise, and the noises sum to
/// zero. All trials stop at `max_imfs` modes, by default the binary logarithm of the length less one. `sifts` is summed
/// over the trials, and a mode has converged if it did in all of them.
Decomposition ensemble_emd(PlaneView<const double> input, const EmdOptions& options = {},
                           const EnsembleOptions& ensemble = {}, const Execution& execution = {});

/// Complete ensemble EMD with adaptive noise, as improved by Colominas, Schlotthauer and Torres (2014). The trials are
/// averaged after each mode, and the next mode is helped by the next mode of each trial's noise.
Decomposition ceemdan(PlaneView<const double> input, const EmdOptions& options = {},
                      const EnsembleOptions& ensemble = {}, const Execution& execution = {});

/// Sifts each mode out of the signal plus a sinusoid, which is then taken away again (Deering and Kaiser 2005). What is
/// much slower than this mask is left for later modes. `sifts` is summed over the phases.
Decomposition masked_emd(PlaneView<const double> signals, const EmdOptions& options = {}, const MaskOptions& masks = {},
                         const Execution& execution = {});

struct AnalyticSignals {
  Plane<double> amplitude;
  /// Unwrapped, in radians.
  Plane<double> phase;
  /// In cycles per unit of time.
  Plane<double> frequency;
};

/// The analytic signal of each row, by the discrete Hilbert transform.
AnalyticSignals hilbert(PlaneView<const double> signals, double sample_rate = 1, const Execution& execution = {});

/// The same, written to planes of the signals' shape, which overlap neither them nor each other.
void hilbert_into(PlaneView<const double> signals, PlaneView<double> amplitude, PlaneView<double> phase,
                  PlaneView<double> frequency, double sample_rate = 1, const Execution& execution = {});

/// Sums the amplitudes of all rows into cells of time (columns) and frequency (rows, from 0 to `highest_frequency`).
/// Each cell is divided by the samples in its span of time.
Plane<double> hilbert_spectrum(PlaneView<const double> amplitude, PlaneView<const double> frequency,
                               Index frequency_bins, Index time_bins, double highest_frequency);

/// The same, with rows that each span one ratio of frequencies.
Plane<double> log_hilbert_spectrum(PlaneView<const double> amplitude, PlaneView<const double> frequency,
                                   Index frequency_bins, Index time_bins, double lowest_frequency,
                                   double highest_frequency);

struct Pixel {
  Index row = 0;
  Index col = 0;
};

/// A plateau counts once, at its middle. The ends of a signal and the frame of an image hold no extrema.
struct Extrema {
  std::vector<Pixel> maxima;
  std::vector<Pixel> minima;
};

enum class Layout { signals, image };

/// In an image, pixels are compared with their eight neighbours. A positive `threshold` keeps only the significant
/// extrema, whose magnitude exceeds it.
Extrema extrema(PlaneView<const double> input, Layout layout, double threshold = 0);

/// Redraws a mode through its extrema, with those that are not significant set to zero.
Plane<double> redraw_from_extrema(PlaneView<const double> mode, Envelope envelope, double threshold,
                                  const Execution& execution = {});

/// Removes noise from a mode: the samples around the extrema that are not significant become zero, and the others stay.
Plane<double> zero_faint_oscillations(PlaneView<const double> mode, Layout layout, double threshold,
                                      const Execution& execution = {});

/// Half the reciprocal of the distance between neighbouring significant extrema, and their magnitude; both are zero
/// where there is no extremum on one side. An image has the higher of the values along its row and its column.
struct Empiquency {
  Plane<double> frequency;
  Plane<double> amplitude;
};

Empiquency empiquency(PlaneView<const double> mode, Layout layout, double threshold = 0,
                      const Execution& execution = {});

/// The direction in which an image's mode oscillates at each pixel, across its crests. It is in radians below pi: 0 is
/// along a row, pi/4 down and to the right, and pi/2 down a column.
Plane<double> local_orientation(PlaneView<const double> mode, const Execution& execution = {});

/// The pixels that variable sampling keeps (Linderhed 2004, chapter 7): in each block of 6 × 6, every pixel or every
/// second, third or sixth each way, by the highest empiquency of `control` there.
Plane<bool> sampling_mask(PlaneView<const double> control, double threshold = 0, const Execution& execution = {});

/// Interpolates an image from its pixels under a mask that `sampling_mask` made. The others are not read.
Plane<double> rebuild_from_samples(PlaneView<const double> image, PlaneView<const bool> mask);

/// The surface of least bending through distinct pixels, at least three and not all on one line.
Plane<double> thin_plate(const std::vector<Pixel>& points, const std::vector<double>& values, Index rows, Index cols,
                         Envelope kind = Envelope::thin_plate, const Execution& execution = {});

}  // namespace ondelet
