#include <algorithm>

#include "base/check.hpp"
#include "lifting/steps.hpp"
#include "ondelet/transforms.hpp"

namespace ondelet {
namespace {

/// The cascade algorithm: `first`, and then `low_pass` for each further level, each after doubling the rate. The
/// result starts with a zero and is padded with zeros to `length`.
std::vector<double> cascade(const std::vector<double>& first, const std::vector<double>& low_pass, int level,
                            double sign, std::size_t length) {
  std::vector<double> values{sign};
  for (int j = 0; j < level; ++j) {
    const std::vector<double>& taps = j == 0 ? first : low_pass;
    std::vector<double> finer(2 * (values.size() - 1) + taps.size());
    for (std::size_t n = 0; n < values.size(); ++n) {
      for (std::size_t k = 0; k < taps.size(); ++k) finer[2 * n + k] += transform::kSqrt2 * values[n] * taps[k];
    }
    values = std::move(finer);
  }
  values.insert(values.begin(), 0);
  values.resize(length);
  return values;
}

/// The first digit of a spline wavelet's name, such as bior2.4, or else 0.
int spline_order(const std::string& name) {
  if (name == "cdf9/7") return 4;
  if (name == "cdf5/3") return 2;
  return name.rfind("bior", 0) == 0 || name.rfind("rbio", 0) == 0 ? name[4] - '0' : 0;
}

}  // namespace

WaveletFunctions wavelet_functions(const Wavelet& wavelet, int level) {
  constexpr int kMaxLevel = 16;
  require(level >= 1 && level <= kMaxLevel, "level=", level, ": must be from 1 to ", kMaxLevel);
  require(!wavelet.varying_update(), "wavelet: a space-varying update has no one scaling function");
  const FilterBank& bank = wavelet.filters();
  // The lengths, the signs and what counts as orthogonal are PyWavelets'.
  const int order = spline_order(wavelet.name());
  const bool orthogonal = order == 0 && wavelet.is_orthogonal();
  const double sign = order == 0 || order % 4 == 1 ? 1 : -1;
  const std::size_t rate = std::size_t{1} << level;
  const std::size_t support = bank.rec_lo.size() - 1;
  const std::size_t length = std::max(support * rate + (orthogonal ? 1 : 0), support * (rate - 1) + 3);

  WaveletFunctions functions;
  for (std::size_t i = 0; i < length; ++i) functions.x.push_back(static_cast<double>(i) / static_cast<double>(rate));
  functions.phi = cascade(bank.rec_lo, bank.rec_lo, level, 1, length);
  functions.psi = cascade(bank.rec_hi, bank.rec_lo, level, sign, length);
  if (orthogonal) return functions;
  const std::vector<double> low_pass(bank.dec_lo.rbegin(), bank.dec_lo.rend());
  functions.dual_phi = cascade(low_pass, low_pass, level, 1, length);
  functions.dual_psi = cascade({bank.dec_hi.rbegin(), bank.dec_hi.rend()}, low_pass, level, sign, length);
  return functions;
}

}  // namespace ondelet
