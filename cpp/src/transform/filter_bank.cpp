#include "transform/filter_bank.hpp"

#include <algorithm>

#include "base/integers.hpp"
#include "simd/dispatch.hpp"

namespace ondelet::transform {

template <class T>
AxisFilter<T>::AxisFilter(const Filtering& filtering, Direction direction, Index size)
    : kernels_(&kernels::active<kernels::LiftingKernels<T>>()),
      mode_(filtering.mode),
      direction_(direction),
      size_(size),
      sets_aside_(filtering.skips(size) || (mode_ == Mode::circular && size % 2 == 1)) {
  const FilterBank& bank = filtering.wavelet.filters();
  const auto length = static_cast<Index>(bank.dec_lo.size());
  const Index body = size - sets_aside_;
  input_sizes_ = {halved(body), body / 2};
  output_sizes_ = filtering.band_sizes(body);
  if (direction == kSynthesis) std::swap(input_sizes_, output_sizes_);

  // Coefficient n reads the samples from 2n + lead downwards.
  const Index lead = filtering.is_critical() || mode_ == Mode::periodization ? length / 2 : 1;
  const Pair<const std::vector<double>*> filters = direction == kAnalysis
                                                       ? Pair<const std::vector<double>*>{&bank.dec_lo, &bank.dec_hi}
                                                       : Pair<const std::vector<double>*>{&bank.rec_lo, &bank.rec_hi};
  // On a short signal, growing these would take longer than the filtering.
  for (std::vector<Tap>& taps : taps_) taps.reserve(length);
  sources_.reserve(length);
  weights_.reserve(length);
  Index first = 0;
  Index end = 0;
  for (const int band : {0, 1}) {
    for (Index k = 0; k < length; ++k) {
      const Index position = direction == kAnalysis ? lead - k : lead - (length - 1 - k);
      const auto parity = static_cast<int>(floor_mod(position, 2));
      const Index shift = floor_div(position, 2);
      const double weight = (*filters[band])[k];
      if (weight == 0) continue;
      const int output = direction == kAnalysis ? band : parity;
      taps_[output].push_back(direction == kAnalysis ? Tap{parity, shift, weight} : Tap{band, -shift, weight});
      first = std::min(first, taps_[output].back().index);
      end = std::max(end, taps_[output].back().index + output_sizes_[output]);
    }
  }
  margin_ = round_up(-first, 64 / sizeof(T));
  buffer_ = Plane<T>(2, margin_ + std::max(end, input_sizes_[0] + 1));
  if (body == 0) return;
  pads_.reserve(2 * (std::max<Index>(0, end - input_sizes_[1]) - first));
  for (const int half : {0, 1}) {
    for (Index i = first; i < 0; ++i) pads_.push_back({half, i, resolved(half, i)});
    for (Index i = input_sizes_[half]; i < end; ++i) pads_.push_back({half, i, resolved(half, i)});
  }
}

template <class T>
std::array<typename AxisFilter<T>::Tap, 3> AxisFilter<T>::resolved(int half, Index index) const {
  std::array<Tap, 3> parts{};
  if (index >= 0 && index < input_sizes_[half]) {
    parts[0] = {half, index, 1};
  } else if (direction_ == kSynthesis) {
    const Term term = continued_coefficient(mode_, size_, half, index);
    if (term.index >= 0 && term.index < input_sizes_[half]) parts[0] = {half, term.index, term.weight};
  } else {
    const Terms terms = continued_sample(mode_, size_, 2 * index + half);
    std::transform(terms.begin(), terms.end(), parts.begin(),
                   [](const Term& term) { return Tap{static_cast<int>(term.index % 2), term.index / 2, term.weight}; });
  }
  return parts;
}

template <class T>
void AxisFilter<T>::add_source(const T* source, double weight) {
  sources_.push_back(source);
  weights_.push_back(weight);
}

template <class T>
void AxisFilter<T>::sum_sources(T* output, Index count) {
  if (sources_.empty()) {
    std::fill_n(output, count, T{0});
    return;
  }
  kernels_->lift(output, nullptr, sources_.data(), weights_.data(), static_cast<int>(sources_.size()), 1, count);
  sources_.clear();
  weights_.clear();
}

template <class T>
void AxisFilter<T>::along(Pair<T*> outputs) {
  if (sets_aside_) outputs[0][output_sizes_[0]] = input(0)[input_sizes_[0]];
  for (const Pad& pad : pads_) {
    T value = 0;
    for (const Tap& part : pad.parts) {
      if (part.weight != 0) value += static_cast<T>(part.weight) * input(part.half)[part.index];
    }
    input(pad.half)[pad.index] = value;
  }
  for (const int half : {0, 1}) {
    for (const Tap& tap : taps_[half]) add_source(input(tap.half) + tap.index, tap.weight);
    sum_sources(outputs[half], output_sizes_[half]);
  }
}

template <class T>
void AxisFilter<T>::down(const Pair<PlaneView<const T>>& inputs, int half, Index index, T* output) {
  if (index == output_sizes_[half]) {
    std::copy_n(inputs[0].row(input_sizes_[0]), inputs[0].cols, output);
    return;
  }
  for (const Tap& tap : taps_[half]) {
    for (const Tap& part : resolved(tap.half, index + tap.index)) {
      if (part.weight != 0) add_source(inputs[part.half].row(part.index), part.weight * tap.weight);
    }
  }
  sum_sources(output, inputs[0].cols);
}

template class AxisFilter<float>;
template class AxisFilter<double>;

}  // namespace ondelet::transform
