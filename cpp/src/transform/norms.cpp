#include "transform/norms.hpp"

#include <cmath>
#include <utility>

#include "ondelet/plane.hpp"

namespace ondelet::transform {
namespace {

std::vector<double> convolved(const std::vector<double>& a, const std::vector<double>& b) {
  std::vector<double> result(a.size() + b.size() - 1);
  for (std::size_t i = 0; i < a.size(); ++i) {
    for (std::size_t j = 0; j < b.size(); ++j) result[i + j] += a[i] * b[j];
  }
  return result;
}

}  // namespace

std::vector<double> autocorrelation_of(const std::vector<double>& taps) {
  return convolved(taps, {taps.rbegin(), taps.rend()});
}

AxisNorm::AxisNorm(Wavelet wavelet, bool integer) : wavelet_(std::move(wavelet)), integer_(integer) {}

AxisNorm AxisNorm::child(int half) const {
  if (!integer_ && wavelet_.is_orthogonal()) return *this;
  const FilterBank& bank = wavelet_.filters();
  const std::vector<double> dense = convolved(overlaps_, autocorrelation_of(half == 0 ? bank.rec_lo : bank.rec_hi));
  const double gain = !integer_ ? 1 : half == 0 ? wavelet_.lifting()->low_gain : wavelet_.lifting()->high_gain;
  AxisNorm result = *this;
  result.overlaps_.clear();
  for (std::size_t i = dense.size() / 2 % 2; i < dense.size(); i += 2)
    result.overlaps_.push_back(dense[i] * gain * gain);
  return result;
}

double AxisNorm::value() const { return std::sqrt(overlaps_[overlaps_.size() / 2]); }

}  // namespace ondelet::transform
