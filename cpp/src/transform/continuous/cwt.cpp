// Convolution by overlap-save. Scales whose filters are about as long share the spectra of the signal's blocks.

#include "ondelet/cwt.hpp"

#include <algorithm>
#include <map>
#include <utility>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "transform/bases/input.hpp"
#include "transform/dct/fft.hpp"

namespace ondelet {
namespace {

using transform::Fft;
using Spectrum = std::vector<Fft::Complex>;

/// A block is this many times its filters' reach, which wastes at most a quarter of it.
constexpr Index kBlockPerReach = 8;
constexpr Index kMinBlock = 256;
/// Less work than this, in samples times scales, is done sooner than another thread wakes.
constexpr Index kMinThreadedWork = Index{1} << 16;

/// The scales that share a size of block.
struct ScaleGroup {
  std::vector<Index> scales;
  Index reach = 0;
};

template <class T>
class Convolver {
 public:
  /// `samples` holds the real parts of all signals, and then any imaginary ones.
  Convolver(const CwtOptions& options, const T* samples, Index signals, Index length, T* out)
      : options_(options),
        samples_(samples),
        signals_(signals),
        length_(length),
        out_(out),
        complex_(options.complex || options.wavelet.is_complex()) {}

  void run(Index size, const ScaleGroup& group, const TaskContext& context) const {
    const Fft fft(size);
    // The zeros past one end of a signal also serve for the other, so a lone block needs only one margin.
    const Index hop = length_ + group.reach <= size ? length_ : size - 2 * group.reach;
    const Index per_signal = ceil_div(length_, hop);
    const Index grain = ceil_div(kMinThreadedWork, size);
    std::vector<Spectrum> blocks(signals_ * per_signal);
    const auto count = static_cast<Index>(blocks.size());
    context.silent().parallel_ranges(count, grain, [&](Index begin, Index end) {
      for (Index b = begin; b < end; ++b) {
        blocks[b] = block(b / per_signal, b % per_signal * hop, size, group.reach);
        fft.forward(blocks[b]);
      }
    });

    // Real results come two at a time, as the parts of one filter's output.
    const Index together = complex_ ? 1 : 2;
    const auto scales = static_cast<Index>(group.scales.size());
    context.parallel_for(ceil_div(scales, together), [&](Index pass) {
      const Index first = group.scales[pass * together];
      const Index second = group.scales[std::min((pass + 1) * together, scales) - 1];
      Spectrum filter(size);
      add_filter(first, 1, filter);
      if (second != first) add_filter(second, {0, 1}, filter);
      fft.forward(filter);
      context.silent().parallel_ranges(count, grain, [&](Index begin, Index end) {
        Spectrum product(size);
        for (Index b = begin; b < end; ++b) {
          std::transform(filter.begin(), filter.end(), blocks[b].begin(), product.begin(),
                         [](Fft::Complex h, Fft::Complex x) { return transform::times(h, x); });
          fft.inverse(product);
          const Index start = b % per_signal * hop;
          write(product, first, second, b / per_signal * length_ + start, std::min(hop, length_ - start));
        }
      });
    });
  }

 private:
  /// The samples from `start` on. Those within `reach` before it wrap around to the end.
  Spectrum block(Index signal, Index start, Index size, Index reach) const {
    const T* real = samples_ + signal * length_;
    Spectrum values(size);
    for (Index n = std::max<Index>(0, start - reach); n < std::min(length_, start + size - reach); ++n) {
      values[(n - start) & (size - 1)] = {real[n], options_.complex ? real[signals_ * length_ + n] : T{0}};
    }
    return values;
  }

  void add_filter(Index scale, Fft::Complex factor, Spectrum& sum) const {
    const Spectrum weights = options_.wavelet.filter(options_.scales[scale], length_ - 1);
    const std::size_t reach = weights.size() / 2;
    for (std::size_t k = 0; k < weights.size(); ++k) {
      sum[(k - reach) & (sum.size() - 1)] += transform::times(factor, weights[k]);
    }
  }

  void write(const Spectrum& values, Index first, Index second, Index offset, Index count) const {
    const Index parts = complex_ ? 2 : 1;
    T* real = out_ + (first * signals_ * length_ + offset) * parts;
    T* imaginary = complex_ ? real + 1 : out_ + second * signals_ * length_ + offset;
    for (Index n = 0; n < count; ++n) {
      // In this order, since a scale without a partner has both in one place.
      imaginary[n * parts] = static_cast<T>(values[n].imag());
      real[n * parts] = static_cast<T>(values[n].real());
    }
  }

  const CwtOptions& options_;
  const T* samples_;
  Index signals_;
  Index length_;
  T* out_;
  bool complex_;
};

/// By the size of their blocks, which is a power of two.
std::map<Index, ScaleGroup> grouped_scales(const CwtOptions& options, Index length) {
  std::map<Index, ScaleGroup> groups;
  for (std::size_t i = 0; i < options.scales.size(); ++i) {
    const Index reach = std::min(options.wavelet.reach(options.scales[i]), length - 1);
    const Index wanted = std::min(length + reach, std::max(kBlockPerReach * reach, kMinBlock));
    ScaleGroup& group = groups[Index{1} << bit_width(wanted - 1)];
    group.scales.push_back(static_cast<Index>(i));
    group.reach = std::max(group.reach, reach);
  }
  return groups;
}

}  // namespace

void cwt(const ArrayView& x, const MutableArrayView& out, const CwtOptions& options, const Execution& execution) {
  using namespace transform;
  const Arrangement arrangement = Arrangement::along(x.shape, {-1}, options.complex);
  const Input input(x, arrangement);
  const auto scales = static_cast<Index>(options.scales.size());
  require(scales > 0, "scales: there must be at least one");
  Shape shape = x.shape;
  shape.insert(shape.begin(), scales);
  if (options.wavelet.is_complex() && !options.complex) shape.push_back(2);
  require_packed(out, input.type(), shape);

  const Index length = input.cols();
  const Index signals = arrangement.real_part().items();
  Execution allowed = execution;
  if (execution.threads >= 0 && scales * signals * length < kMinThreadedWork) allowed.threads = 1;
  const TaskContext context(allowed);
  const std::map<Index, ScaleGroup> groups = grouped_scales(options, length);
  input.visit([&](const auto* samples) {
    using T = std::decay_t<decltype(*samples)>;
    const Convolver<T> convolver(options, samples, signals, length, static_cast<T*>(out.data));
    double done = 0;
    for (const auto& [size, group] : groups) {
      const double share = static_cast<double>(group.scales.size()) / static_cast<double>(scales);
      convolver.run(size, group, context.part(done, done + share));
      done += share;
    }
  });
  context.report(1);
}

}  // namespace ondelet
