#pragma once

// Lifting steps that are optimal for a signal's autocorrelation (Solé and Salembier 2007, sections 5 and 6). An
// autocorrelation lists the lags 0, 1, 2 and so on. No result depends on the CPU.

#include <cstdint>
#include <optional>
#include <vector>

#include "ondelet/plane.hpp"
#include "ondelet/wavelet.hpp"

namespace ondelet {

/// That of x[n] = a[0] x[n-1] + a[1] x[n-2] + noise, for one or two coefficients, with 1 at lag 0.
std::vector<double> ar_autocorrelation(const std::vector<double>& coefficients, Index lags = 64);

/// That of a class of images along rows and columns, each image less its mean, with 1 at lag 0. Constant images count
/// as white noise.
std::vector<double> image_autocorrelation(const std::vector<PlaneView<const double>>& images, Index lags = 64);

/// The same for one region of each image, such as the background (section 7.3.2): the samples whose mask is not zero.
/// An empty region counts as white noise too.
std::vector<double> masked_autocorrelation(const std::vector<PlaneView<const double>>& images,
                                           const std::vector<PlaneView<const std::uint8_t>>& masks, Index lags = 64);

/// The one or two coefficients of the autoregressive model that matches the first lags.
std::vector<double> fit_ar(const std::vector<double>& autocorrelation, int order);

/// Adds to `base` the prediction step that minimises the energy of the high band (equation 32). Without a base it is a
/// first prediction, of the odd samples from the even. `taps` is even.
Wavelet design_predict(const std::vector<double>& autocorrelation, int taps = 2,
                       const std::optional<Wavelet>& base = std::nullopt);

enum class UpdateDesign {
  first = 1,  ///< least gradient between an updated sample and its neighbours before their update (equation 36)
  second,     ///< least gradient of the updated low band (equation 40)
  third,      ///< least error of the first prediction step at the next level (equation 46)
};

/// Adds an update step to `base`, which is by default the prediction of 5/3. `taps` is even.
Wavelet design_update(const std::vector<double>& autocorrelation, UpdateDesign design = UpdateDesign::first,
                      int taps = 2, const std::optional<Wavelet>& base = std::nullopt);

}  // namespace ondelet
