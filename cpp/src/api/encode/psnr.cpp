#include <cmath>
#include <limits>
#include <numeric>

#include "base/check.hpp"
#include "base/integers.hpp"
#include "base/samples.hpp"
#include "base/stack.hpp"
#include "base/task_context.hpp"
#include "ondelet/codec.hpp"

namespace ondelet {
namespace {

constexpr Index kBatch = 1024;
constexpr Index kTaskSamples = 256 * kBatch;

// Walks over an array's samples, its last axis fastest.
class Walk {
 public:
  Walk(const char* name, const ArrayView& array) : array_(array) {
    const std::vector<Index> strides = checked_strides(name, array);
    array_.shape = {1};
    array_.strides = {0};
    // Axes that continue each other are joined, so that runs are long.
    for (std::size_t axis = 0; axis < strides.size(); ++axis) {
      if (array.shape[axis] == 1) continue;
      if (array_.strides.back() != strides[axis] * array.shape[axis]) {
        array_.shape.push_back(1);
        array_.strides.push_back(0);
      }
      array_.shape.back() *= array.shape[axis];
      array_.strides.back() = strides[axis];
    }
  }

  void read(Index first, Index count, double* values) const {
    for (Index done = 0; done < count;) {
      const auto* sample = static_cast<const std::uint8_t*>(array_.data);
      Index rest = first + done;
      const Index run = std::min(count - done, array_.shape.back() - rest % array_.shape.back());
      for (std::size_t axis = array_.shape.size(); axis-- > 0; rest /= array_.shape[axis]) {
        sample += rest % array_.shape[axis] * array_.strides[axis];
      }
      visit_sample_type(array_.type, [&, stride = array_.strides.back()](auto zero) {
        for (Index i = 0; i < run; ++i) {
          values[done + i] = static_cast<double>(load_sample<decltype(zero)>(sample + i * stride));
        }
      });
      done += run;
    }
  }

 private:
  ArrayView array_;
};

}  // namespace

double psnr(const ArrayView& a, const ArrayView& b, std::optional<double> peak, const Execution& execution) {
  const Walk first("a", a);
  const Walk second("b", b);
  require(a.shape == b.shape, "a and b must have the same shape");
  const Index samples = Axes(a.shape, std::nullopt).samples();
  require(samples > 0, "a and b are empty: a PSNR needs samples");
  require(peak || (a.type == SampleType::uint8 && b.type == SampleType::uint8), "peak is required for ",
          name_of(a.type == SampleType::uint8 ? b.type : a.type));
  const double top = peak.value_or(255);
  require(std::isfinite(top) && top > 0, "peak=", top, ": must be finite and positive");

  std::vector<double> sums(ceil_div(samples, kTaskSamples));
  TaskContext(execution).parallel_ranges(samples, kTaskSamples, [&](Index begin, Index end) {
    double ours[kBatch];
    double theirs[kBatch];
    double squares[kBatch] = {};
    for (Index start = begin; start < end; start += kBatch) {
      const Index count = std::min(kBatch, end - start);
      first.read(start, count, ours);
      second.read(start, count, theirs);
      for (Index i = 0; i < count; ++i) {
        const double difference = (ours[i] - theirs[i]) / top;
        squares[i] += difference * difference;
      }
    }
    sums[begin / kTaskSamples] = std::accumulate(squares, squares + kBatch, 0.0);
  });
  const double mean = std::accumulate(sums.begin(), sums.end(), 0.0) / static_cast<double>(samples);
  require(std::isfinite(mean), "a and b must be finite, and so must their squared differences");
  return mean == 0 ? std::numeric_limits<double>::infinity() : 10 * std::log10(1 / mean);
}

}  // namespace ondelet
